// The type of a new edge, from a variable. Neo4j has this from 5.26 on.
:$(predicate)
