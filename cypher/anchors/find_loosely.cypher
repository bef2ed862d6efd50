// The same by a scan: a value may be one of a list or carry a language tag, a name may stand under
// another key, and a node that has no name goes by the end of its IRI.
// The whole test is slow, so a rough one on the first key sieves the nodes.
MATCH (n{{labels}})
UNWIND $sieve AS source
UNWIND [] + n[source] AS value
WITH * WHERE value IN $spellings OR value STARTS WITH $start
  OR (source = 'uri' AND any(ending IN $endings WHERE value ENDS WITH ending))
WITH DISTINCT n
WHERE none(label IN labels(n) WHERE label IN $hidden) AND all(key IN keys($values) WHERE
  any(source IN $sources[key] WHERE any(value IN [] + n[source] WHERE
    value IN $values[key] OR any(tagged IN $tagged[key] WHERE value STARTS WITH tagged)))
  OR (key = 'name' AND all(source IN $sources[key] WHERE n[source] IS NULL)
    AND any(ending IN $endings WHERE n.uri ENDS WITH ending)))
RETURN n LIMIT $limit
