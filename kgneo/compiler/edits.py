"""The user's text with some of its spans replaced. Everything else reaches Neo4j as it was written."""

from bisect import bisect_left, insort

from kgneo.language.tokens import Span


class Edits:
    """An edit of a span hides the edits inside it, so those are made first and built into it."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._order: list[tuple[int, int]] = []
        self._texts: dict[Span, str] = {}

    def replace(self, span: Span, text: str) -> None:
        if span not in self._texts:
            insort(self._order, (span.start, -span.end))
        self._texts[span] = text

    def append(self, span: Span, text: str) -> None:
        self.replace(span, self.text(span) + text)

    def text(self, span: Span) -> str:
        parts, at = list[str](), span.start
        number = bisect_left(self._order, (span.start, -span.end))
        while number < len(self._order) and self._order[number][0] < span.end:
            edit = Span(self._order[number][0], -self._order[number][1])
            if edit.start >= at and edit.end <= span.end:
                parts += (self._source[at : edit.start], self._texts[edit])
                at = edit.end
            number += 1
        return "".join(parts) + self._source[at : span.end]

    def is_changed(self, span: Span) -> bool:
        return self.text(span) != self._source[slice(*span)]
