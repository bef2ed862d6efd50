"""The three kinds of name in a graph. This is apart from the catalogue, which needs the driver."""

from typing import Literal

Kind = Literal["type", "predicate", "attribute"]
