"""What `serve` and `mcp` share: the limits of a question, the rule file, and the extra that both need."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import click

from kgneo.cli.common import checked_seconds
from kgneo.errors import ServerError
from kgneo.installing import command_for

T = TypeVar("T")

PORT = 8474

rules_option = click.option(
    "--rules",
    metavar="FILE",
    help="Read every question by this rule file.  [default: KGNEO_RULES, else the pushed rules]",
)


def limit_options(command: Callable[..., T]) -> Callable[..., T]:
    """Add the limits to a command, which receives them as `limits: Limits`."""

    @click.option(
        "--max-questions",
        type=click.IntRange(1, 1000),
        default=32,
        metavar="N",
        help="How many questions may run at once.  [default: 32]",
    )
    @click.option(
        "--max-seconds",
        type=float,
        default=60,
        metavar="SECONDS",
        callback=checked_seconds,
        help="How long a question may take.  [default: 60]",
    )
    @click.option(
        "--max-rows",
        type=click.IntRange(1, 10**9),
        default=10_000,
        metavar="N",
        help="How many rows a result may have.  [default: 10000]",
    )
    @functools.wraps(command)
    def with_limits(*args: Any, max_questions: int, max_seconds: float, max_rows: int, **rest: Any) -> T:
        from kgneo.service.workers import Limits

        return command(*args, limits=Limits(max_questions, max_seconds, max_rows), **rest)

    return with_limits


@contextmanager
def needing_the_extra() -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        raise ServerError(
            f"this needs {error.name}, from the extra `serve`: {command_for('serve')}"
        ) from error
