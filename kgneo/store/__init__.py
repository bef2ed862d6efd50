"""All Cypher and all Bolt."""
