"""The rules of a whole graph, as `kgneo rules infer` writes them."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace

from kgneo.inference.attributes import aliases
from kgneo.inference.entries import Inference
from kgneo.inference.graphs import observations_of
from kgneo.inference.groups import Decided
from kgneo.inference.model import shipped_model
from kgneo.inference.readings import Read
from kgneo.progress import Progress
from kgneo.rules.forms import beside
from kgneo.rules.patterns import describes, parse_pattern, reverse
from kgneo.rules.ruleset import ITEM_LISTS, Entry, Item, RuleSet
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step
from kgneo.store.verdicts import Verdict, read_verdicts

_GATHERED_TOGETHER = 16


def whole_rules(
    snapshot: Snapshot,
    read: Read,
    tau: float,
    decided: RuleSet,
    progress: Progress,
    only: Collection[str] | None = None,
) -> RuleSet:
    """What inference and stored verdicts add to what people have `decided`, or to `only` some names."""
    stored = read_verdicts(snapshot)
    rejected = ((name, Item(parse_pattern(text)).step) for name, text, taken in stored if not taken)
    people = Decided(decided, tuple((name, step.predicate) for name, step in rejected if step))
    inference = Inference(observations_of(snapshot, read.names, {}), shipped_model(), tau, people)
    names = sorted(name for name in read.names.predicates if only is None or name in only)
    with progress.task("Gathering evidence", len(names)) as advance:
        for start in range(0, len(names), _GATHERED_TOGETHER):
            inference.seen.prefetch(map(Step, some := names[start : start + _GATHERED_TOGETHER]))
            advance(len(some))
    entries = dict[str, Entry]()
    with progress.task("Judging candidates", len(names)) as advance:
        for name in names:
            entry = inference.entry_of(name)
            entries[entry.name] = entry
            advance(1)
    verdicts, settled = _verdicts(stored, inference), {entry.name: entry for entry in decided.predicates}
    new = (_added(entries[name], verdicts[name], settled.get(name, Entry(name))) for name in sorted(entries))
    known = {name for alias in decided.attributes for name in (alias.name, *alias.others)}
    return RuleSet(
        tuple(entry for entry in new if entry != Entry(entry.name)),
        attributes=tuple(
            each for each in aliases(snapshot, only) if known.isdisjoint((each.name, *each.others))
        ),
        source="the inferred rules",
        warnings=read.warnings,
        encoder=read.encoder,
        tau=tau,
    )


def _verdicts(stored: Iterable[Verdict], inference: Inference) -> defaultdict[str, list[Item]]:
    """By entry, as it runs. A file sets the stored verdicts aside, so they are written into it."""
    found = defaultdict(list)
    for predicate, text, is_accepted in stored:
        if predicate in inference.seen.names.predicates:
            leader, pattern = inference.groups.leader(Step(predicate)), parse_pattern(text)
            item = Item(
                pattern if leader.forward else reverse(pattern),
                climbs=not is_accepted,
                is_literal=is_accepted,
                probability=float(is_accepted),
                reason=f"{'accepted' if is_accepted else 'rejected'} for {predicate} by a stored verdict",
            )
            found[leader.predicate].append(item)
    return found


def _added(entry: Entry, verdicts: list[Item], settled: Entry) -> Entry:
    """The entry with its verdicts, less what those or people have settled."""
    own = [item for name in ITEM_LISTS for item in getattr(settled, name)]
    verdicts = [item for item in verdicts if not any(item.pattern == other.pattern for other in own)]
    accepted, rejected = (
        [item for item in verdicts if bool(item.probability) == taken] for taken in (True, False)
    )

    nevers = [other.pattern for other in (*rejected, *settled.never)]
    wordings = [(item.step,) for item in (*entry.wordings, *settled.same) if item.step]

    def is_open(item: Item) -> bool:
        is_step = item.under in ("climbs", "inherits")
        lists = (item.under,) if is_step else ("same", "includes")
        others = [*(other for name in lists for other in getattr(settled, name))]
        others += (other for other in settled.doubts if other.under in lists)
        paths = [beside(wording, item.under, item) for wording in wordings] if is_step else [item.pattern]
        is_refused = item.step and any(describes(never, path) for never in nevers for path in paths)
        return not is_refused and not any(_settles(other, item) for other in others)

    kept = {name: tuple(filter(is_open, getattr(entry, name))) for name in ITEM_LISTS}
    taken = {item.pattern for item in accepted}
    return replace(
        Entry(entry.name, kept["same"], (*kept["includes"], *accepted), kept["climbs"], kept["inherits"]),
        never=tuple(rejected),
        doubts=tuple(item for item in kept["doubts"] if item.pattern not in taken),
    )


def _settles(own: Item, inferred: Item) -> bool:
    """What a person wrote settles its path on all types. A kept inferred item settles only itself."""
    if own.support.example:
        return own.has_paths_of(inferred)
    return (own.pattern, own.is_at_tail) == (inferred.pattern, inferred.is_at_tail)
