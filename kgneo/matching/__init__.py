"""Which paths mean the same as a question's edge: patterns, and the rules that score them."""

from kgneo.matching.judgements import Judgement, Matches, Relation
from kgneo.matching.options import MatchOptions, check_overrules
from kgneo.matching.patterns import Pattern, format_pattern, parse_pattern
from kgneo.matching.rules import match

__all__ = [
    "Judgement",
    "MatchOptions",
    "Matches",
    "Pattern",
    "Relation",
    "check_overrules",
    "format_pattern",
    "match",
    "parse_pattern",
]
