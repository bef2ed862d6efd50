"""The lenient rules for untidy values. They are written once, as Cypher, and Neo4j applies them."""
