// The first nodes of some labels that fall into a group which is not among the known ones.
MATCH (node{{labels}})
WITH node{{attributes}}
{{values}}
WITH * WHERE NOT [{{keys}}] IN $known
RETURN DISTINCT id(node) LIMIT $limit
