"""SPARQL, as a front to the same stages: a query is translated into a Cypher statement.

This module is light. Only a question in SPARQL imports the others, and with them rdflib.
"""

import re

_FIRST_KEYWORD = re.compile(
    r"(?:\s|#[^\r\n]*+)*+(?:PREFIX|BASE|SELECT|ASK|CONSTRUCT|DESCRIBE|CLEAR|COPY|MOVE)\b", re.IGNORECASE
)


def is_sparql(text: str) -> bool:
    return bool(_FIRST_KEYWORD.match(text))
