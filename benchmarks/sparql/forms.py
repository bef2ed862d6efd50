"""A labelled question as SPARQL: word for word, and with the paths of its schema-aware Cypher.

That Cypher goes up to `hops` steps from the anchor to a region, and one last step from there to the target.
SPARQL has no {0,2}, so each length is written out.
"""

import re
from dataclasses import dataclass

from benchmarks.labels import Labelled

_REGION = re.compile(r"\(a\)<-\[:([\w|]+)\*0\.\.(\d)\]-\(m\)")
_LAST_STEP = re.compile(r"\(m\)(<?)-\[:([\w|]+)\]->?\(x:\w+\)")


@dataclass(frozen=True)
class _Route:
    step: str
    hops: int
    last: str


def literal(question: Labelled) -> str:
    return _counting(question, f"?x :{question.predicate} <{question.anchor}> .")


def one_path(question: Labelled) -> str:
    """anchor last | step/last | step/step/last ?x"""
    route, anchor = _route(question.cypher), f"<{question.anchor}>"
    path = "|".join("/".join([route.step] * length + [route.last]) for length in range(route.hops + 1))
    return _counting(question, f"{anchor} {path} ?x . FILTER(?x != {anchor})")


def region_first(question: Labelled) -> str:
    """The distinct nodes of the region in a subquery, as in the Cypher, and then the last step."""
    route, anchor = _route(question.cypher), f"<{question.anchor}>"
    if not route.hops:
        return one_path(question)
    reached = [f"{anchor} {'/'.join([route.step] * length)} ?m" for length in range(1, route.hops + 1)]
    region = " UNION ".join(f"{{ {part} }}" for part in [f"BIND({anchor} AS ?m)", *reached])
    return _counting(
        question, f"{{ SELECT DISTINCT ?m {{ {region} }} }} ?m {route.last} ?x . FILTER(?x != {anchor})"
    )


def _route(cypher: str) -> _Route:
    region, steps = _REGION.search(cypher), _LAST_STEP.findall(cypher)
    if not steps or len(steps) + bool(region) != cypher.count("-["):
        raise ValueError(f"not a region and a last step: {cypher}")
    last = "(" + "|".join(("^" if inward else "") + _any_of(names) for inward, names in steps) + ")"
    return _Route(f"(^{_any_of(region[1])})", int(region[2]), last) if region else _Route("", 0, last)


def _any_of(names: str) -> str:
    return "(" + "|".join(f":{name}" for name in names.split("|")) + ")"


def _counting(question: Labelled, pattern: str) -> str:
    return (
        "PREFIX : <http://dbpedia.org/ontology/> "
        f"SELECT (COUNT(DISTINCT ?x) AS ?n) {{ {pattern} ?x a :{question.type} }}"
    )
