// Every edge of some predicates.
MATCH (tail)-[r{{types}}]->(head)
RETURN type(r), collect(id(tail)), collect(id(head))
