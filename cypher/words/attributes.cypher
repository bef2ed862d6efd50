// How many of some nodes have each key, and whether it holds numbers or dates.
UNWIND $nodes.list AS id
MATCH (n) WHERE id(n) = id
UNWIND keys(n) AS key
WITH key, ([] + n[key])[0] AS value
RETURN key, count(*), count(toFloatOrNull(value)),
  count(CASE WHEN value IS :: DATE | LOCAL DATETIME | ZONED DATETIME THEN value END)
