(n)-[r{{types}}]->(m)
