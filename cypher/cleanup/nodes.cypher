// Delete some of kgneo's own nodes. One that carries a user's label too is the user's.
MATCH (node{{label}}) WHERE all(label IN labels(node) WHERE label STARTS WITH 'Kgneo')
WITH node LIMIT $limit
DETACH DELETE node
RETURN count(*) AS deleted
