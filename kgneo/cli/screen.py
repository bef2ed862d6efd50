"""Writing to standard output, and following a sample as it grows."""

import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice

from kgneo.presentation.explanations import doubt_lines
from kgneo.presentation.layout import Look
from kgneo.presentation.results import literal_beside, pattern_lines, progress_line, result_lines
from kgneo.result import Result

INTERRUPTED = "interrupted: this is the best interval so far"

_DOUBTS_SHOWN = 3


def look() -> Look:
    """What standard output can show."""
    blocks = _encoding().lower().startswith("utf")
    if sys.stdout is None or not sys.stdout.isatty():
        return Look(blocks=blocks)
    colour = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return Look(colour, blocks, shutil.get_terminal_size().columns)


def write(lines: Iterable[str]) -> None:
    """Print lines that are safe to show. What the output's encoding lacks is spelled out."""
    lines, encoding = iter(lines), _encoding()
    while batch := list(islice(lines, 2000)):
        print("\n".join(batch).encode(encoding, "backslashreplace").decode(encoding), flush=True)


def show(result: Result, compare: bool, doubts: str | None = "--") -> None:
    """Print a result. To `compare` is to add its literal reading and its patterns, which takes more work.

    So do its doubts, unless `doubts`, which is what the remedies start with, is None.
    """
    compare, literal = compare and INTERRUPTED not in result.warnings, None
    try:
        literal = literal_beside(result) if compare else None
    finally:  # Whatever stops the comparison, the result itself is not lost.
        write(result_lines(look(), result, literal, by_meaning=compare))
    if compare:
        write(pattern_lines(look(), result.patterns(), result.exact or result.stated is not None))
    if compare and doubts is not None:
        write(doubt_lines(look(), result.doubts(), result, _DOUBTS_SHOWN, doubts))


def follow(rounds: Iterable[Result]) -> list[Result]:
    """Take every round, showing each on a terminal. Ctrl-C ends with the best so far, if there is one."""
    taken: list[Result] = []
    try:
        with _status_line() as update:
            for result in rounds:
                taken.append(result)
                if not result.exact:
                    update(result)
    except KeyboardInterrupt:
        if not taken:
            raise
        if not (last := taken[-1]).exact:
            taken[-1] = replace(last, converged=False, warnings=[*last.warnings, INTERRUPTED])
    return taken


@contextmanager
def _status_line() -> Iterator[Callable[[Result], None]]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda result: None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    spinner = Spinner("dots", Text("matching and counting"))
    console = Console(stderr=True)
    with Live(spinner, console=console, transient=True, redirect_stdout=False, refresh_per_second=10) as live:

        def update(result: Result) -> None:
            spinner.update(text=Text(f"{progress_line(result)}. Ctrl-C stops here."))
            live.refresh()

        yield update


def _encoding() -> str:
    return getattr(sys.stdout, "encoding", None) or "utf-8"
