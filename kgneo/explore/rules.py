"""The rules in force on a graph, for `kgneo rules show`."""

from dataclasses import replace

from kgneo.inference.graphs import inference_of
from kgneo.inference.readings import read_names
from kgneo.inference.whole import whole_rules
from kgneo.matching.graph_names import in_graph_names
from kgneo.matching.options import MatchOptions
from kgneo.matching.pushed import pushed_rules
from kgneo.matching.thresholds import tau_of
from kgneo.profile.glossary import Glossary
from kgneo.progress import Progress
from kgneo.rules.ruleset import RuleSet
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step

_MOST_NEIGHBOURS = 30


def rules_in_force(
    snapshot: Snapshot, predicate: str | None, given: RuleSet | None, progress: Progress
) -> tuple[str | None, RuleSet]:
    """The predicate's name in the graph, with its rules. Without a predicate, all rules."""
    given = given or pushed_rules(snapshot)
    given = given and in_graph_names(given, snapshot)
    defined = given.defined("predicate") if given else ()
    name = None if predicate is None else Glossary(snapshot).resolve("predicate", predicate, others=defined)
    if given is None:
        tau = tau_of(MatchOptions(), None, snapshot)
        read = read_names(snapshot, progress)
        return name, whole_rules(snapshot, read, tau, RuleSet(), progress, None if name is None else [name])
    if name is None:
        return None, given
    entries = dict.fromkeys(entry for entry, _ in given.entries_of(name))
    return name, replace(given, predicates=tuple(entries), types=(), attributes=())


def neighbours(snapshot: Snapshot, predicate: str) -> list[tuple[Step, int]]:
    """The other steps that join two types which a predicate joins, each with its number of edges."""
    seen = inference_of(snapshot).seen
    if (shape := seen.shape(Step(predicate))) is None:
        return []
    ends = seen.steps_at(shape.end) | {step for name in shape.end.types for step in seen.steps.get(name, ())}
    starts = seen.steps_at(shape.start) | {
        step for name in shape.start.types for step in seen.steps.get(name, ())
    }
    steps = sorted(
        (step for step in starts if step.reverse() in ends and step[0] != predicate),
        key=lambda step: (-seen.edges[step[0]], step),
    )
    seen.prefetch(steps := steps[:_MOST_NEIGHBOURS])
    pairs = {use[:2] for use in shape.uses}

    def joins_them(step: Step) -> bool:
        theirs = seen.shape(step)
        return theirs is not None and any(
            (use[:2] if step.forward else use[1::-1]) in pairs for use in theirs.uses
        )

    return [(step, seen.edges[step.predicate]) for step in filter(joins_them, steps)]
