"""Model-labelled questions, and how an answer set is scored against them."""

import gzip
import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from kgneo.store.statements import quote

DATA = Path(__file__).resolve().parents[2] / "shared"
"""The default of every benchmark's --data."""


@dataclass(frozen=True)
class Labelled:
    """The entities of `type` that are `predicate` `anchor`. Entities are given by their IRIs."""

    type: str
    predicate: str
    anchor: str
    answers: frozenset[str]
    arguable: frozenset[str]
    """Entities that count neither way."""
    literal_count: int | None
    cypher: str
    """A schema-aware statement that takes $anchor and counts exactly the answers."""

    @property
    def name(self) -> str:
        return f"{self.type} {self.predicate} {self.anchor.rpartition('/')[2]}"

    @property
    def parameters(self) -> dict[str, str]:
        """For `text` and for `cypher`."""
        return {"anchor": self.anchor}

    def text(self, returns: str = "count(x)") -> str:
        """The question for kgneo. The target is x."""
        return f"MATCH (x:{quote(self.type)})-[:{quote(self.predicate)}]->({{uri: $anchor}}) RETURN {returns}"

    def jaccard(self, found: Iterable[str]) -> float:
        judged = set(found) - self.arguable
        union = judged | self.answers
        return len(judged & self.answers) / len(union) if union else 1.0


def read_labelled(data: Path = DATA) -> list[Labelled]:
    """The DBpedia questions."""
    return read_questions(data / "questions" / "dbpedia.json.gz")


def read_questions(path: Path) -> list[Labelled]:
    with gzip.open(path) as file:
        return [
            Labelled(
                *(entry[key] for key in ("type", "predicate", "anchor")),
                *(frozenset(entry[key]) for key in ("answers", "arguable")),
                entry.get("literal_count"),
                entry.get("cypher", ""),
            )
            for entry in json.load(file)
        ]
