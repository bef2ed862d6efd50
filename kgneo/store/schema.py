"""Indexes and constraints: create them beside other writers, and carry them over an offline import."""

from collections.abc import Iterator, Mapping

from neo4j import exceptions

from kgneo.errors import ServerError
from kgneo.store.database import Database
from kgneo.store.statements import Cypher, statement


def create(database: Database, text: Cypher) -> None:
    """Run a CREATE ... IF NOT EXISTS. Of two that run at once, Neo4j fails the later one; that is ignored."""
    try:
        database.write(text)
    except ServerError as error:
        if "EquivalentSchemaRuleAlreadyExists" not in str(error):
            raise


def holds_user_data(database: Database) -> bool:
    return bool(database.read(statement("server/user_node")))


def definitions(database: Database) -> dict[str, str]:
    """The statement that creates each index and constraint, by its name."""
    records = database.read(statement("server/constraints")) + database.read(statement("server/indexes"))
    return {record["name"]: record["createStatement"] for record in records}


def restore(database: Database, wanted: Mapping[str, str]) -> Iterator[str]:
    """Create those of `wanted` that are missing. Yield a message for each that the data does not allow."""
    present = definitions(database)
    for name, text in wanted.items():
        if name not in present and _refusal(database, Cypher(text)):
            yield f'"{name}" is gone, because the imported data does not allow it: {text}'
    if refusal := _refusal(database, statement("server/await_indexes"), seconds=int(database.timeout)):
        yield f"An index could not be built, and SHOW INDEXES says why. {refusal[:200]}"


def _refusal(database: Database, text: Cypher, **parameters: int) -> str | None:
    """Run a statement. Return an error that trying again would not cure, and raise any other."""
    try:
        database.write(text, **parameters)
    except ServerError as error:
        if not isinstance(error.__cause__, exceptions.ClientError | exceptions.DatabaseError):
            raise
        return str(error)
    return None
