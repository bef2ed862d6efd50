"""Builds closures from judged patterns.

If bornIn/locatedIn means bornIn, then so does bornIn/locatedIn/locatedIn, and so on by induction; and if
birthPlace means bornIn, it may take its place there. So every predicate means the paths before*/core/after*,
where a core stands for the predicate and the other steps may come before or after it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace

from kgneo.matching.judgements import Judgement
from kgneo.rules.patterns import Pattern, any_step, describes, is_single_path, one_of, steps_of
from kgneo.store.steps import Step


@dataclass(frozen=True)
class Closure:
    """The parts of before*/core/after*."""

    step: Step
    before: frozenset[Step] = frozenset()
    cores: frozenset[Pattern] = frozenset()
    after: frozenset[Step] = frozenset()

    @classmethod
    def of(cls, step: Step, patterns: Iterable[Pattern]) -> "Closure":
        before, cores, after = set[Step](), set[Pattern](), set[Step]()
        for pattern in patterns:
            if extension := extension_of(step, pattern):
                (after if extension[0] else before).update(extension[1])
            else:
                cores.add(pattern)
        for side in (before, after):
            # Up a predicate and down it again lie all of a node's siblings.
            side -= {step for step in side if not step.forward and step.reverse() in side}
        single = {part for core in cores if len(core) == 1 for part in core if isinstance(part, Step)}
        if step in after:
            before.add(step)
        # A step that is a core, and repeats on both sides, needs only one of them.
        if single & before <= after:
            before -= single
        elif single & after <= before:
            after -= single
        # What the single steps describe already needs no place among the cores.
        plain = cls(step, frozenset(before), frozenset((one,) for one in single), frozenset(after)).whole
        needed = (c for c in cores if len(c) == 1 or not (is_single_path(c) and describes(plain, c)))
        return cls(step, frozenset(before), frozenset(needed), frozenset(after))

    @property
    def whole(self) -> Pattern:
        return (*any_step(self.before, "*"), *one_of(self.cores), *any_step(self.after, "*"))

    def beyond_cores(self) -> Iterator[Pattern]:
        """Its paths with at least one step after a core, and those with steps only before one."""
        if self.cores and self.after:
            yield (*any_step(self.before, "*"), *one_of(self.cores), *any_step(self.after, "+"))
        if self.cores and self.before:
            yield (*any_step(self.before, "+"), *one_of(self.cores))

    def through(self, patterns: Collection[Pattern]) -> Pattern:
        """The paths that depend on some patterns, all of which are cores, or steps on one side."""
        before, core, after = any_step(self.before, "*"), one_of(self.cores), any_step(self.after, "*")
        extensions = [extension for pattern in patterns if (extension := extension_of(self.step, pattern))]
        if not extensions:
            return (*before, *one_of(patterns), *after)
        steps = {step for _, some in extensions for step in some}
        if extensions[0][0] and (self.after or not steps <= self.before):
            return (*before, *core, *_including(steps, self.after))
        return (*_including(steps, self.before), *core, *after)


def closures(step: Step, accepted: Collection[Judgement]) -> Iterator[Judgement]:
    """What follows from the accepted patterns. It scores as the weakest of them."""
    for pattern in Closure.of(step, (judgement.pattern for judgement in accepted)).beyond_cores():
        weakest = min(accepted, key=lambda judgement: judgement.score)
        yield Judgement(
            pattern, weakest.score, 0.0, None, None, "follows from shorter patterns, to any depth"
        )


def uncertain(
    step: Step, accepted: Collection[Judgement], doubted: Collection[Judgement], tau: float
) -> Iterator[Judgement]:
    """For each doubted verdict, all the paths that stand or fall with it.

    Steps that were taken for one reason are one doubt. Patterns that were refused for one are doubted alone
    and together, since two unknown steps may make one hierarchy.
    """
    closure = Closure.of(step, (judgement.pattern for judgement in accepted))
    unsure = {judgement.pattern for judgement in doubted}
    sure = Closure.of(step, (j.pattern for j in accepted if j.pattern not in unsure)).whole
    groups = defaultdict(list)
    for judgement in doubted:
        if is_single_path(judgement.pattern) and describes(sure, judgement.pattern):
            continue
        extension = extension_of(step, judgement.pattern)
        is_taken = judgement.score >= tau
        side = extension[0] if extension else judgement.pattern if is_taken else None
        groups[side, is_taken, judgement.reason].append(judgement)
    for (_, is_taken, _), group in groups.items():
        for some in [group] if is_taken or len(group) == 1 else [*([one] for one in group), group]:
            yield replace(some[0], pattern=closure.through([judgement.pattern for judgement in some]))


def extension_of(step: Step, pattern: Pattern) -> tuple[bool, set[Step]] | None:
    """For a pattern with one step beside the predicate's: whether it comes after, and what it may be."""
    if len(pattern) == 2 and step in pattern:
        comes_after = pattern[0] == step
        other = pattern[1:] if comes_after else pattern[:1]
        if other == any_step(steps := {*steps_of(other)}):
            return comes_after, steps
    return None


def _including(wanted: Collection[Step], others: frozenset[Step]) -> Pattern:
    """Any path of both sets' steps that has one of the first, and never turns back along one of those."""
    if not (rest := others.difference(wanted, map(Step.reverse, wanted))):
        return any_step(wanted, "+")
    return (*any_step(rest, "*"), *any_step(wanted), *any_step({*wanted, *rest}, "*"))
