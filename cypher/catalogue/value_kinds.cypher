// Which kinds of value an attribute has among the nodes of some labels.
MATCH (n{{labels}})
WITH n[$key] AS stored WHERE stored IS NOT NULL
UNWIND [] + stored + CASE WHEN stored IS :: LIST<ANY> THEN [null] ELSE [] END AS value
RETURN DISTINCT CASE
  WHEN value IS NULL THEN 'list'
  WHEN value IS :: INTEGER THEN 'number'
  WHEN value IS :: FLOAT THEN CASE WHEN abs(value) < Infinity THEN 'number' ELSE 'other' END
  WHEN value IS :: STRING THEN CASE WHEN value =~ $number THEN 'number as text' ELSE 'text' END
  WHEN value IS :: DATE THEN 'date'
  ELSE 'other' END
