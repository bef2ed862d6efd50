"""The size of the user's graph, from Neo4j's count store: nothing is scanned."""

from dataclasses import dataclass

from kgneo.store.catalogue import RESOURCE, Catalogue, all_names
from kgneo.store.database import Database
from kgneo.store.statements import all_of, any_of, statement


@dataclass(frozen=True)
class Sizes:
    nodes: int
    edges: int
    types: int
    predicates: int


def read_sizes(database: Database) -> Sizes:
    def nodes(*labels: str) -> int:
        return int(database.read(statement("catalogue/count_nodes", labels=all_of(labels)))[0][0])

    def edges(*types: str) -> int:
        return int(database.read(statement("catalogue/count_edges", type=any_of(types)))[0][0])

    catalogue = Catalogue.read(database)
    own_types = [name for name in all_names().run(database)[0][1] if name.startswith("KGNEO_")]
    return Sizes(
        nodes=nodes() - sum(map(nodes, catalogue.hidden_labels)),
        edges=edges() - sum(map(edges, own_types)),
        types=len(set(catalogue.types) - {RESOURCE}),
        predicates=len(catalogue.predicates),
    )
