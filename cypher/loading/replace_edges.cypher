// Drop the edges that a foreign key no longer has, from rows of [uri, predicate, the uris that it now has].
UNWIND $rows AS row
MATCH (:Resource {uri: row[0]})-[edge]->(target)
WHERE type(edge) = row[1] AND NOT target.uri IN row[2]
  AND (split(target.uri, ':')[0] = split(row[2][0], ':')[0] OR NOT (target.uri + row[2][0]) CONTAINS ':')
DELETE edge
