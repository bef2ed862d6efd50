"""What a draft returns: aggregates, a ranking, or a listing."""

from collections.abc import Iterator
from dataclasses import replace

from kgneo.explore.spelling import spell_name
from kgneo.words.drafts import Draft, Node
from kgneo.words.mentions import Mention
from kgneo.words.sentence import AGGREGATES, RANKINGS, Sentence

_COUNT = AGGREGATES["count"]


def returning(sentence: Sentence, draft: Draft) -> Iterator[Draft]:
    draft = _aggregated(sentence, draft.using(*sentence.of("list"), fit=0.9))
    if cues := sentence.free(draft, *RANKINGS):
        numbers = [m for m in sentence.free(draft, "number") if type(n := min(m.choices)) is int and n > 0]
        by = [cue for cue in sentence.of("per") if sentence.text.is_filler(cue.start)]
        ranked = draft.using(*cues[:-1], *numbers[:1], *by)
        yield from _ranked(sentence, ranked, cues[-1], min(numbers[0].choices) if numbers else 1)
    if draft.group and not draft.aggregates:
        found = _value(sentence, draft, None, "number")
        draft = (found[0].aggregating(f"sum({found[1]})") if found else draft.aggregating(_COUNT)).less(0.1)
    while not draft.aggregates and (found := _value(sentence, draft, None, "")):
        draft = replace(found[0], values=(*draft.values, found[1]))
    yield draft


def _aggregated(sentence: Sentence, draft: Draft) -> Draft:
    for cue in sentence.free(draft, *AGGREGATES):
        if cue.kind == "count":
            draft = draft.using(cue).aggregating(_COUNT)
        elif found := _value(sentence, draft, cue, "order" if cue.kind in ("min", "max") else "number"):
            draft = found[0].aggregating(AGGREGATES[cue.kind].format(found[1]))
            if draft.target.what is None and not draft.edges and not draft.conditions:
                draft = replace(draft, conditions=(f"{found[1]} IS NOT NULL",))
    return draft.using(*sentence.of("sum")) if _COUNT in draft.values else draft


def _ranked(sentence: Sentence, draft: Draft, cue: Mention, limit: int) -> Iterator[Draft]:
    """It ranks groups (the country with most lakes), entities (the longest river) or values."""
    descends = cue.kind == "most"
    if (
        isinstance(draft.group, Node)
        and draft.group.place < cue.start
        and (draft.aggregates or not cue.choices)
    ):
        counted = draft if draft.aggregates else draft.aggregating(_COUNT)
        yield replace(counted.using(cue), descends=descends, limit=limit)
    if draft.aggregates or not (found := _value(sentence, draft, cue, "order")):
        return
    draft, value = found
    asks_for_value = draft.group or any(
        mention.start < draft.target.place or draft.target.what is None
        for mention in sentence.of("attribute")
    )
    if limit == 1:
        yield draft.aggregating(f"{'max' if descends else 'min'}({value})").less(0 if asks_for_value else 0.1)
    if not draft.group:
        listing = replace(draft, values=(value,), conditions=(*draft.conditions, f"{value} IS NOT NULL"))
        yield replace(listing, descends=descends, limit=limit).less(0.1 if asks_for_value else 0)


def _value(sentence: Sentence, draft: Draft, cue: Mention | None, needs: str) -> tuple[Draft, str] | None:
    """The target's attribute that a cue is about: the next free one, an implied one, or a compared one."""
    start = cue.start if cue else 0
    free = sorted(sentence.free(draft, "attribute"), key=lambda m: (m.start < start, abs(m.start - start)))
    for mention in (*free, cue, *sentence.of("attribute")) if cue else free:
        if found := sentence.fits.attribute(draft.target.what, mention.choices, needs=needs):
            return draft.using(mention, fit=found[0] * (1 if cue else 0.9)).using(
                cue
            ), f"x.{spell_name(found[1])}"
    return None
