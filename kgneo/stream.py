"""A question that is answered round by round."""

from collections.abc import Generator
from typing import Any

from kgneo.result import Result
from kgneo.store.control import Control


class Stream(Generator[Result, None, None]):
    """An iterator with a result for each round of draws. The last is what `Graph.query` returns."""

    def __init__(self, rounds: Generator[Result, None, None], control: Control) -> None:
        self._rounds, self._control = rounds, control

    def cancel(self) -> None:
        """End the question, also on the server. Any thread may call this; the iterating one gets an error."""
        self._control.cancel()

    def send(self, value: None) -> Result:
        return next(self._rounds)

    def throw(self, *error: Any) -> Result:
        return self._rounds.throw(*error)
