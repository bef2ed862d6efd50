(n{{labels}})-[r{{types}}]->(m)
