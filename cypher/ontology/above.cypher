// Pairs of a class and one that it implies, for all classes that some nodes lead to. An equivalence
// holds both ways, so every class that has one against its arrow is a start too.
CALL () {
  UNWIND $nodes.list AS node MATCH (start) WHERE id(start) = node RETURN start
  {{equivalents}}
}
MATCH (start)-[{{types}}*0..]->(lower)
WITH DISTINCT lower
MATCH (lower)-[r{{types}}]->(upper)
RETURN [id(lower), type(r), id(upper)]
