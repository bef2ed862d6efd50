"""Which language a line is in, where one box takes all three."""

import re
from typing import Literal

from kgneo.sparql import is_sparql

_KEYWORDS = (
    "match|optional|with|unwind|call|return|use|cypher|create|merge|insert|delete|detach|drop|load csv"
)
_CYPHER = re.compile(rf"(?i)^\s*(/[/*]|({_KEYWORDS})\b)|[{{\[]|\(\w*:|\w\(|\)\s*return\b")


def language_of(text: str) -> Literal["Cypher", "SPARQL", "words"]:
    """It is in words if it neither starts as a statement does nor has a statement's brackets."""
    return "SPARQL" if is_sparql(text) else "Cypher" if _CYPHER.search(text) else "words"
