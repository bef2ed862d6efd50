MATCH (n)-[{{types}}*0..]-(twin) WITH DISTINCT twin AS n
