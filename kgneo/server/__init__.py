"""Find the Neo4j to talk to, and run a local one for those who have none."""

from kgneo.server.address import Address, locate
from kgneo.server.local import LocalServer, Status

__all__ = ["Address", "LocalServer", "Status", "locate"]
