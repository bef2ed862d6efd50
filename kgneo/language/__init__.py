"""From the text of a Cypher statement to its syntax tree, and from that to a plain question if it is one."""

from kgneo.language.edges import Edge, Node
from kgneo.language.parser import parse
from kgneo.language.syntax import Statement

__all__ = ["Edge", "Node", "Statement", "parse"]
