"""What a question returns."""

import html
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Protocol

from kgneo.digits import Interval, for_json, format_cell
from kgneo.explanation import Doubt, EdgeReport, Explanation

if TYPE_CHECKING:
    import pandas

_NOTEBOOK_ROWS = 100


class Origin(Protocol):
    """The handle to the work behind a result, which can go on."""

    def refine(self, changes: dict[str, Any]) -> "Result": ...
    def patterns(self, result: "Result") -> tuple[EdgeReport, ...]: ...
    def doubts(self, result: "Result") -> tuple[Doubt, ...]: ...
    def explain(self, result: "Result") -> Explanation: ...
    def literal(self) -> "Result": ...


@dataclass(frozen=True)
class Result:
    """Rows, with an interval for each aggregate. The methods that ask the graph need it still open."""

    columns: list[str]
    rows: list[list[Any]]
    intervals: list[list[Interval | None]]
    """Shaped as `rows`: None for a key or a null, [v, v] for an exact value, None for an open end."""
    exact: bool
    converged: bool
    """Whether every interval meets the error bound."""
    method: str
    confidence: float
    draws: int
    seconds: float
    warnings: list[str]
    inferred: float
    """How many answers rest on a type that was inferred. An estimate if the result is one."""
    _origin: Origin = field(repr=False, compare=False)
    stated: list[list[Any]] | None = None
    """With `predict`, shaped as `rows`: the result of what the graph states."""
    predicted: list[list[Any]] | None = None
    """The same for the entities that lack the predicate, each weighted by its chance of being an answer."""
    rules: str = ""
    """A fingerprint of the rules that it used. Two results with the same one read their names alike."""

    def refine(self, **options: Any) -> "Result":
        """Draw on to another `error`, `confidence`, `budget` or `max_draws`, keeping the draws so far."""
        return self._origin.refine(options)

    def patterns(self) -> tuple[EdgeReport, ...]:
        """For each edge of the question, the patterns that made this result and what each added."""
        return self._origin.patterns(self)

    def doubts(self) -> tuple[Doubt, ...]:
        """The patterns that may have been judged wrongly and would move this result, the likeliest first."""
        return self._origin.doubts(self)

    def explain(self) -> Explanation:
        """The patterns, the near misses with how far each would move this result, and the plan."""
        return self._origin.explain(self)

    def literal(self) -> "Result":
        """The rows that Neo4j gives for the same statement, read word for word."""
        return self._origin.literal()

    def to_dict(self) -> dict[str, Any]:
        """The fields as JSON values."""
        own = {f.name: getattr(self, f.name) for f in fields(self) if not f.name.startswith("_")}
        return {name: for_json(value) for name, value in own.items() if value is not None}

    def to_pandas(self) -> "pandas.DataFrame":
        """The rows. In an estimate, each aggregate is followed by its "low" and "high" columns."""
        import pandas

        data = {}
        for number, name in enumerate(self.columns):
            data[name] = [row[number] for row in self.rows]
            intervals = [row[number] for row in self.intervals]
            if not self.exact and any(intervals):
                for end, suffix in enumerate(("low", "high")):
                    data[f"{name} {suffix}"] = [interval and interval[end] for interval in intervals]
        return pandas.DataFrame(data)

    @property
    def summary(self) -> str:
        """One line on how the result was reached."""
        if self.exact:
            return f"exact, by method {self.method}, in {self.seconds:.2g} s"
        if self.predicted is not None:
            return f"predicted at {self.confidence * 100:g}% confidence, in {self.seconds:.2g} s"
        return (
            f"estimated at {self.confidence * 100:g}% confidence from {self.draws:,} draws, "
            f"by method {self.method}, in {self.seconds:.2g} s"
        )

    def _repr_html_(self) -> str:
        def line(tag: str, cells: Any) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        shown = zip(self.rows[:_NOTEBOOK_ROWS], self.intervals, strict=False)
        body = "".join(line("td", map(format_cell, row, intervals)) for row, intervals in shown)
        more = (
            [f"the first {_NOTEBOOK_ROWS} of {len(self.rows):,} rows"]
            if len(self.rows) > _NOTEBOOK_ROWS
            else []
        )
        notes = "<br>".join(map(html.escape, [*more, self.summary, *self.warnings]))
        return f"<table><thead>{line('th', self.columns)}</thead><tbody>{body}</tbody></table><p>{notes}</p>"
