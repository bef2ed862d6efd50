"""Find the Neo4j to talk to, and run a local one for those who have none."""

from kgneo.server.address import Address
from kgneo.server.local import LocalServer, Status
from kgneo.server.locating import locate

__all__ = ["Address", "LocalServer", "Status", "locate"]
