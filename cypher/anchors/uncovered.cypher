// How many nodes are resources, and how many others have none of some labels.
CALL () { MATCH (n) RETURN count(n) AS nodes }
CALL () { MATCH (n:Resource) RETURN count(n) AS resources }
CALL () { {{labelled}} }
RETURN [resources, nodes - resources - others]
