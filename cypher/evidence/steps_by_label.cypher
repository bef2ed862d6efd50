// Which relationship types start or end at each label, from the count store.
CALL db.stats.retrieve('GRAPH COUNTS') YIELD data
UNWIND data.relationships AS counted
WITH counted, coalesce(counted.startLabel, counted.endLabel) AS label
WHERE counted.relationshipType IS NOT NULL AND label IS NOT NULL AND counted.count > 0
RETURN label, collect([counted.relationshipType, counted.startLabel IS NOT NULL])
