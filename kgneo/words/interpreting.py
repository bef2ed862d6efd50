"""Words to ranked readings: find what each run of them may be, assemble drafts, and keep the best."""

from itertools import groupby

from kgneo.errors import InputError, QuestionError
from kgneo.language.tokens import check_text
from kgneo.reading import Reading
from kgneo.store.snapshot import Snapshot
from kgneo.words.assembly import assembled
from kgneo.words.drafts import Draft, spelt
from kgneo.words.entities import entity_mentions
from kgneo.words.fits import Fits
from kgneo.words.mentions import Text, known_mentions, segmentations
from kgneo.words.sentence import Sentence

MAX_WORDS = 40
READINGS = 5
_TRIED = 10
"""So many ways to part the words are assembled, and more only while some words have no place."""
_BEHIND = 0.6
"""A reading is not offered if it is so far behind the first. One more unplaced word would put it further."""


def interpret(question: str, snapshot: Snapshot) -> list[Reading]:
    check_text(question)
    text = Text(question)
    if not 0 < len(text.words) <= MAX_WORDS:
        raise InputError(f"ask in 1 to {MAX_WORDS} words, such as: average price of cars made in Germany")
    known = known_mentions(text, snapshot)
    names_a_type = any(mention.kind == "type" and mention.worth > 0.75 * mention.weight for mention in known)
    fits, drafts = Fits(snapshot, names_a_type=names_a_type), list[Draft]()
    ways = segmentations([*known, *entity_mentions(text, known, snapshot)], len(text.words))
    for rank, mentions in enumerate(ways):
        may_win = not drafts or sum(mention.worth for mention in mentions) > drafts[0].score
        if rank < _TRIED or (may_win and (not drafts or _unplaced(text, drafts[0]))):
            drafts += assembled(Sentence(text, mentions, fits))
            drafts.sort(key=lambda draft: -draft.score)
    if not drafts:
        advice = "name a type or a predicate; `kgneo schema` lists them"
        raise QuestionError(f'could not make a question of "{question.strip()[:80]}"', advice=advice)
    readings: dict[str, Reading] = {}
    for draft in drafts[: 4 * READINGS]:
        if len(readings) < READINGS and draft.score > drafts[0].score - _BEHIND:
            statement = spelt(draft, snapshot)
            readings.setdefault(statement, Reading(statement, _unplaced(text, draft)))
    return [*readings.values()]


def _unplaced(text: Text, draft: Draft) -> tuple[str, ...]:
    placed = {place for mention in draft.placed for place in range(mention.start, mention.end)}
    runs = groupby(range(len(text.words)), lambda place: place in placed or text.is_filler(place))
    return tuple(
        text.typed(places[0], places[-1] + 1)
        for is_placed, run in runs
        if not is_placed and (places := [*run])
    )
