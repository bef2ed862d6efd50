// How many values of each kind an attribute has among the nodes of some labels, and whether any is a list.
MATCH (n{{labels}})
WITH n[$key] AS stored WHERE stored IS NOT NULL
UNWIND {{values}} AS value
RETURN {{kind}}, count(*), max(stored IS :: LIST<ANY>)
