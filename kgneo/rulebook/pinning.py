"""Turns a question's overrules into a rule file that gives its figures without them."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from kgneo.binding import bind, parsed, predicates_of
from kgneo.errors import InputError
from kgneo.execution.following import differs
from kgneo.graph import Graph, Parameters
from kgneo.inference.graphs import names_of
from kgneo.inference.whole import whole_rules
from kgneo.matching.graph_names import in_graph_names
from kgneo.matching.pushed import pushed_rules
from kgneo.matching.thresholds import tau_of
from kgneo.options import Options
from kgneo.progress import SILENT
from kgneo.rules.deciding import Decisions
from kgneo.rules.file import parse_rules
from kgneo.rules.patterns import parse_overrule
from kgneo.rules.ruleset import RuleSet
from kgneo.rules.writing import NEW_FILE, with_rules
from kgneo.store.snapshot import Snapshot

_PARTIAL = (
    "# Only the predicates of one question are here. `kgneo rules infer --output FILE` adds the rest.\n"
)
_ROUNDING = 1e-9
_SOURCE = "the new rule file"


def pinned(graph: Graph, text: str, parameters: Parameters, given: Mapping[str, Any]) -> str:
    """The rules in force, with the overrules written in. Those for other questions' predicates are too."""
    options, own = graph._options(given), graph._fitted(text, parameters, given) | {"seed": 0}
    source, values = parsed(text, parameters or {})

    def written(snapshot: Snapshot) -> RuleSet:
        asked = predicates_of(source, snapshot, options)
        bound = bind(source, values, snapshot, graph._options(own))
        overrules = [
            (scope or name, pattern, counts)
            for texts, counts in ((options.include, True), (options.exclude, False))
            for scope, pattern in map(parse_overrule, texts)
            for name in ([scope] if scope else asked)
        ]
        names = {
            *asked,
            *(name for name, _, _ in overrules),
            *bound.statement.words(bound.statement.query.span),
        }
        rules = options.rules or pushed_rules(snapshot) or _inferred(names, snapshot, options)
        for name, pattern, counts in overrules:
            decisions = Decisions(rules, {"by": "the page", "date": date.today()})
            decisions.overrule(name, pattern, counts=counts)
            rules = parse_rules(decisions.text.encode(), _SOURCE)
        in_graph_names(rules, snapshot)
        return rules

    rules = graph._look(written)
    plain = own | {"rules": rules, "include": (), "exclude": (), "tau": None, "assume": ()}
    before, after = (graph.query(text, parameters, **each) for each in (own, plain))
    if differs(before, after, _ROUNDING if before.exact and after.exact else options.error):
        raise InputError("a rule file would not give these figures; ask again, or undo the last overrule")
    return rules.text


def _inferred(names: set[str], snapshot: Snapshot, options: Options) -> RuleSet:
    tau = tau_of(options.matching, None, snapshot)
    rules = whole_rules(snapshot, names_of(snapshot), tau, RuleSet(), SILENT, names)
    return parse_rules(with_rules(_PARTIAL + NEW_FILE, rules, {}).encode(), _SOURCE)
