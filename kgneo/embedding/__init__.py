"""Embed the graph, and keep the stored similarities and edge weights current. Only training needs torch."""

from kgneo.embedding.errors import EmptyGraphError, MissingExtraError
from kgneo.embedding.refreshing import RefreshSummary, refresh

__all__ = ["EmptyGraphError", "MissingExtraError", "RefreshSummary", "refresh"]
