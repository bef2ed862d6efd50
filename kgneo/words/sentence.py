"""One way to part a question into mentions."""

from collections.abc import Sequence
from dataclasses import dataclass

from kgneo.words.drafts import Draft
from kgneo.words.fits import Fits
from kgneo.words.mentions import Mention, Text

RANKINGS = ("most", "least")
AGGREGATES = {
    "count": "count(x)",
    **{name: f"{name}({{}})" for name in ("sum", "avg", "min", "max")},
    "median": "percentileCont({}, 0.5)",
    "stdev": "stDev({})",
}
REMOTE = 0.9
"""The fit of words that say more of another node than the one that was named last before them."""


@dataclass(frozen=True)
class Sentence:
    text: Text
    mentions: Sequence[Mention]
    fits: Fits

    def of(self, *kinds: str) -> list[Mention]:
        return [mention for mention in self.mentions if mention.kind in kinds]

    def free(self, draft: Draft, *kinds: str) -> list[Mention]:
        """Those that have no part in a draft yet."""
        return [mention for mention in self.of(*kinds) if mention not in draft.placed]

    def before(self, mention: Mention, *kinds: str) -> Mention | None:
        """The mention right before one, if it is of one of some kinds."""
        found = next((other for other in reversed(self.mentions) if other.end <= mention.start), None)
        return found if found and found.kind in kinds else None

    def after(self, mention: Mention, *kinds: str) -> Mention | None:
        found = next((other for other in self.mentions if other.start >= mention.end), None)
        return found if found and found.kind in kinds else None
