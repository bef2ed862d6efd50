// Delete some relationships of one of kgneo's own types.
MATCH ()-[link{{type}}]->()
WITH link LIMIT $limit
DELETE link
RETURN count(*) AS deleted
