"""A question as a plain statement, which gives the same exact result on Neo4j alone."""

from kgneo.execution.translation.statement import plain_statement

__all__ = ["plain_statement"]
