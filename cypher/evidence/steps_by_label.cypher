// How many edges of each type start or end at each label, from the count store. The label null stands for
// any node, at the start.
CALL db.stats.retrieve('GRAPH COUNTS') YIELD data
UNWIND data.relationships AS counted
WITH counted WHERE counted.relationshipType IS NOT NULL AND counted.count > 0
RETURN coalesce(counted.startLabel, counted.endLabel),
  collect([counted.relationshipType, counted.endLabel IS NULL, counted.count])
