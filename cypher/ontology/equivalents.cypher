UNION MATCH (start)-[{{types}}]->() RETURN start
