"""The errors of a refresh that callers may want to tell apart."""

from kgneo.errors import InputError, ServerError


class MissingExtraError(ServerError):
    """Training needs PyKEEN and torch, and they are not installed."""


class EmptyGraphError(InputError):
    """There are no edges to embed."""
