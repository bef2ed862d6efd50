// How many nodes are resources, and how many others have none of some labels.
CALL () { MATCH (n) RETURN count(n) AS nodes }
CALL () { MATCH (n:Resource) RETURN count(n) AS resources }
CALL () { MATCH (n{{labels}}) WHERE NOT n:Resource RETURN count(n) AS others }
RETURN resources, nodes - resources - others
