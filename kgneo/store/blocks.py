"""Change millions of elements in small transactions: one scan finds the blocks of ids that need it.

Repeating "find some, change them" would scan the finished ones again each time, which is quadratic.
"""

from collections.abc import Iterator
from typing import Any

from kgneo.errors import ServerError
from kgneo.progress import Progress
from kgneo.store.database import Database, Record
from kgneo.store.statements import Cypher

BLOCK_SIZE = 10_000
ATTEMPTS = 5


def change_in_blocks(
    database: Database, find: Cypher, change: Cypher, title: str, progress: Progress, **parameters: Any
) -> Iterator[list[Record]]:
    """Run `change` for each `$block` of `$size` ids that `find` returns, and yield its rows."""
    blocks = sorted(block for (block,) in database.read(find, size=BLOCK_SIZE, **parameters))
    with progress.task(title, len(blocks)) as advance:
        for block in blocks:
            yield _written(database, change, block=block, size=BLOCK_SIZE, **parameters)
            advance(1)


def _written(database: Database, change: Cypher, **parameters: Any) -> list[Record]:
    """The driver does not retry when another program deletes an element between its match and its change."""
    for _ in range(ATTEMPTS - 1):
        try:
            return database.write(change, **parameters)
        except ServerError as error:
            if "EntityNotFound" not in str(error):
                raise
    return database.write(change, **parameters)
