"""Which server to talk to."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Address:
    """Where a database is, and how to log in."""

    uri: str
    auth: Any = field(default=None, repr=False)
    database: str | None = None

    def __eq__(self, other: object) -> bool:
        """An address is the same whether or not kgneo runs the server there."""
        mine = (self.uri, self.auth, self.database)
        return isinstance(other, Address) and mine == (other.uri, other.auth, other.database)
