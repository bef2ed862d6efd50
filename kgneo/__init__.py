"""Aggregate questions on a Neo4j knowledge graph, answered by meaning."""

__version__ = "0.1.0"
