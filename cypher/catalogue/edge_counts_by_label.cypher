// How many edges of each type start or end at each label, from the count store.
CALL db.stats.retrieve('GRAPH COUNTS') YIELD data
UNWIND data.relationships AS counted
WITH counted, coalesce(counted.startLabel, counted.endLabel) AS label
WHERE counted.relationshipType IS NOT NULL AND label IS NOT NULL
RETURN counted.relationshipType, counted.startLabel IS NOT NULL, label, counted.count
