// One row if the database holds a node that is not kgneo's own.
MATCH (n)
WHERE none(label IN labels(n) WHERE label STARTS WITH 'Kgneo')
RETURN true AS found
LIMIT 1
