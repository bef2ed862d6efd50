"""The conditions of a draft: each number with its operator, and the attribute that it is compared to."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from kgneo.explore.spelling import spell_name
from kgneo.store.statements import literal
from kgneo.words.drafts import Draft, best
from kgneo.words.edges import joined
from kgneo.words.mentions import Mention
from kgneo.words.sentence import REMOTE, Sentence

_SIGNS = (">", ">=", "<", "<=", "=")
_IN_TIME = {"after": ">", "since": ">=", "before": "<", "until": "<="}
_AFTERWARDS = {"or more": ">=", "or less": "<="}
_YEARS = range(1000, 2100)


@dataclass(frozen=True)
class _Comparison:
    mentions: list[Mention]
    """In the order of the words."""
    tests: list[tuple[str, float]]
    is_time: bool

    def condition(self, read: str) -> str:
        test = " AND ".join(f"{read} {sign} {literal(bound)}" for sign, bound in self.tests)
        return f"NOT ({test})" if self.mentions[0].kind == "not" else test


def compared(sentence: Sentence, draft: Draft) -> Iterator[Draft]:
    for number in sentence.of("number"):
        if number not in draft.placed and (comparison := _around(sentence, number)):
            drafts = [
                *_of_an_attribute(sentence, draft, comparison),
                *_of_a_count(sentence, draft, comparison),
            ]
            draft = best([draft, *drafts])[0]
    yield draft


def _around(sentence: Sentence, number: Mention) -> _Comparison | None:
    (value,), cue = number.choices, sentence.before(number, *_SIGNS, *_IN_TIME, "between")
    kind, last = cue.kind if cue else "", sentence.after(number, "number", *_AFTERWARDS)
    if last and last.kind == "number" and kind in ("", "between"):
        tests = [(">=", value), ("<=", *last.choices)]
    elif last and last.kind in _AFTERWARDS:
        tests = [(_AFTERWARDS[last.kind], value)]
    elif kind == "between":
        return None
    else:
        tests, last = [(_IN_TIME.get(kind, kind or "="), value)], None
    mentions = [mention for mention in (cue and sentence.before(cue, "not"), cue, number, last) if mention]
    return _Comparison(mentions, tests, kind in _IN_TIME or (kind not in _SIGNS and value in _YEARS))


def _of_an_attribute(sentence: Sentence, draft: Draft, comparison: _Comparison) -> Iterator[Draft]:
    needs, start = "time" if comparison.is_time else "order", comparison.mentions[0].start
    for fit, mention, choices in _attributes(sentence, draft, comparison):
        for node in reversed(draft.nodes):
            if found := sentence.fits.attribute(node.what, choices, needs=needs):
                is_date = sentence.fits.holdings(node.what)[found[1]].is_date
                condition = comparison.condition(f"{node.variable}.{spell_name(found[1])}{'.year' * is_date}")
                own = fit * found[0] * (1 if node.place < start else REMOTE)
                yield replace(
                    draft.using(*comparison.mentions, mention, fit=own),
                    conditions=(*draft.conditions, condition),
                )


def _attributes(
    sentence: Sentence, draft: Draft, comparison: _Comparison
) -> Iterator[tuple[float, Mention | None, Mapping[str, float]]]:
    """The likeliest first, as in "price over 9", "500 pages" and "longer than", and then any other."""
    first, *_, last = comparison.mentions * 2
    for fit, mention in (
        (1.0, sentence.before(first, "attribute")),
        (0.98, sentence.after(last, "attribute")),
    ):
        if mention:
            yield fit, mention, mention.choices
    yield from ((0.9, None, cue.choices) for cue in comparison.mentions if cue.kind in _SIGNS)
    if first is not last and not comparison.is_time:
        yield from ((0.6, mention, mention.choices) for mention in sentence.of("attribute"))
    if comparison.is_time:
        owner = draft.target.what
        yield (
            0.5,
            None,
            {key: 1.0 for key in sentence.fits.holdings(owner) if sentence.fits.is_time(owner, key)},
        )


def _of_a_count(sentence: Sentence, draft: Draft, comparison: _Comparison) -> Iterator[Draft]:
    """As in "with more than 10 provinces"."""
    mention = sentence.after(comparison.mentions[-1], "type", "predicate")
    if mention and mention not in draft.placed and len(comparison.mentions) > 1 and not comparison.is_time:
        for after in joined(sentence, draft.using(*comparison.mentions, fit=0.7), mention, "", draft.nodes):
            yield after.tested(comparison.condition("COUNT { {} }"))
