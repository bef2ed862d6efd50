"""The subset of Cypher in which questions are written."""

from kgneo.language.analysis import read_question
from kgneo.language.question import Column, Edge, Node, Question

__all__ = ["Column", "Edge", "Node", "Question", "read_question"]
