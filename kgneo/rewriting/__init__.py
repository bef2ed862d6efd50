"""Rewrites a bound statement into one that Neo4j runs word for word, with the same rows."""
