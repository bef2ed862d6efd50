// Names that hold one of some pieces of text, or an accent that could hide one. A node without a name
// goes by the end of its IRI, or by any other text. With $nameless, only such nodes are read.
MATCH (n{{labels}}) WITH n LIMIT $nodes
WITH n, [key IN $keys WHERE n[key] IS NOT NULL] AS named
WHERE NOT $nameless OR named = []
UNWIND CASE named WHEN [] THEN keys(n) ELSE named END AS key
UNWIND [] + n[key] AS value
WITH n, CASE key WHEN 'uri' THEN last(split(last(split(toStringOrNull(value), '/')), '#'))
  ELSE toStringOrNull(value) END AS name
WITH n, name, toLower(name) AS lower
WHERE (any(piece IN $pieces WHERE lower CONTAINS piece) OR name IS NOT NFKD NORMALIZED)
  AND none(label IN labels(n) WHERE label IN $hidden)
WITH n, name LIMIT $limit
RETURN collect(id(n)), collect(name)
