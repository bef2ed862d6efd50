// The whole count store: nodes by label, and edges by type and by the label at either end.
CALL db.stats.retrieve('GRAPH COUNTS') YIELD data
RETURN data.nodes, data.relationships
