"""The edges of a draft: to its groups, to a further type, and to entities."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from kgneo.explore.spelling import spell_name
from kgneo.words.drafts import Draft, Edge, Node, best
from kgneo.words.mentions import Mention
from kgneo.words.sentence import AGGREGATES, RANKINGS, REMOTE, Sentence

_HAVING = {"has", "have", "with", "having"}


def grouped(sentence: Sentence, draft: Draft) -> Iterator[Draft]:
    """A group is named after a cue, as in "per country", or first, as in "which country has the most"."""
    yield draft
    for cue in sentence.free(draft, "per"):
        if (key := sentence.after(cue, "type", "predicate", "attribute")) and key not in draft.placed:
            is_sure = not sentence.text.is_filler(cue.start)
            if not is_sure and sentence.before(cue, "predicate"):
                continue  # It makes a passive, as in "designed by people".
            if not is_sure and sentence.of(*RANKINGS) and sentence.of("attribute") == [key]:
                continue  # It says what to rank by, as in "largest country by area".
            yield from _grouped_by(sentence, draft.using(cue, fit=1 if is_sure else 0.3), key)
    cues = [
        m for m in sentence.of(*RANKINGS, *AGGREGATES) if sentence.of(*RANKINGS) or sentence.before(m, "per")
    ]
    ends = [cue.start for cue in cues if cue.start < draft.target.place or not draft.target.what]
    for key in sentence.free(draft, "type", "predicate")[:1]:
        if ends and key.start < ends[-1]:
            yield from _grouped_by(sentence, draft.using(*sentence.of("per")), key)


def chained(sentence: Sentence, draft: Draft) -> Iterator[Draft]:
    """A further type may be a node between the target and an entity."""
    yield draft
    for mention in sentence.free(draft, "type")[:1] if draft.target.what else ():
        is_last = not any(m.start > mention.start for m in sentence.of("entity", "attribute"))
        if not sentence.before(mention, "number", "per"):
            yield from (
                after.less(0.5 if is_last else 0.2)
                for after in joined(sentence, draft, mention, "y", draft.nodes)
            )


def anchored(sentence: Sentence, draft: Draft) -> list[Draft]:
    drafts = [draft]
    for mention in sentence.free(draft, "entity"):
        drafts = best(
            after for each in drafts for after in (each, *joined(sentence, each, mention, "", each.nodes))
        )
    return drafts


def with_open_edge(sentence: Sentence, draft: Draft) -> Iterator[Draft]:
    """A predicate that leads to nothing named is a condition after "has" or "not", and else a loose verb."""
    yield draft
    for mention in sentence.free(draft, "predicate")[:1]:
        is_had = not _HAVING.isdisjoint(sentence.text.words[max(mention.start - 2, 0) : mention.start])
        for after in joined(sentence, draft, mention, "", draft.nodes):
            edge, gain = after.edges[-1], after.score - draft.score
            after = after.less(0.3 * gain if is_had or edge.test or not draft.target.what else gain + 0.1)
            yield after.tested(edge.test or "{}") if draft.target.what else after


def joined(
    sentence: Sentence, draft: Draft, end: Mention, variable: str, owners: Sequence[Node]
) -> Iterator[Draft]:
    """With an edge to what a mention names, by a predicate that is named near it, or by any."""
    near = sorted(
        sentence.free(draft, "predicate"), key=lambda m: (m.start > end.start, abs(m.start - end.start))
    )
    predicates: list[Mention | None] = [end] if end.kind == "predicate" else [*near[:2], None]
    last = max((node for node in owners if node.place < end.start), key=lambda node: node.place, default=None)
    for owner, predicate in product(owners, predicates):
        if isinstance(owner.what, int):
            continue
        nearness = (1 if last in (owner, None) else REMOTE) * (
            1 if predicate in (predicates[0], None) else REMOTE
        )
        first = predicate if predicate and predicate.start < end.start else end
        negation = None if variable == "g" else sentence.before(first, "not")
        for link in sentence.fits.links(owner.what, end, predicate, _is_turned(sentence, predicate, end)):
            fit, other = link.fit * nearness, Node("" if negation else variable, link.end, end.start)
            whole = (fit + REMOTE * (end.weight - 1)) / end.weight  # The edge's fit bears on one word alone.
            after = draft.using(end, fit=whole * link.score).using(predicate, fit=fit)
            after = after.using(_type_beside(sentence, draft, end, link.end), negation)
            yield replace(
                after, edges=(*draft.edges, Edge(owner, link.step, other, "NOT {}" if negation else ""))
            )


def _grouped_by(sentence: Sentence, draft: Draft, key: Mention) -> Iterator[Draft]:
    if key.kind != "attribute":
        for after in joined(sentence, draft, key, "g", [draft.target]):
            yield replace(after, group=after.edges[-1].other)
    elif found := sentence.fits.attribute(draft.target.what, key.choices):
        yield replace(draft.using(key, fit=0.9 * found[0]), group=f"x.{spell_name(found[1])}")


def _type_beside(sentence: Sentence, draft: Draft, mention: Mention, end: object) -> Mention | None:
    """The type that says what an entity is, as in "the river Rhine"."""
    for beside in (sentence.before(mention, "type"), sentence.after(mention, "type")):
        if beside and beside not in draft.placed and isinstance(end, int) and sentence.fits.is_a(end, beside):
            return beside
    return None


def _is_turned(sentence: Sentence, predicate: Mention | None, end: Mention) -> bool:
    """Whether the words start from the far end, as in "influenced by Kant" and "that Kant influenced"."""
    if predicate is None:
        return False
    is_passive = sentence.text.words[predicate.end : predicate.end + 1] in (["by"], ["of"])
    return is_passive != (end.start < predicate.start)
