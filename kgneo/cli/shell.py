"""kgneo shell: questions one after another, on warm caches."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from kgneo.cli import screen
from kgneo.cli.asking import AskingCommand, given, open_graph
from kgneo.cli.common import ServerChoice, one_line, server_options, warn
from kgneo.cli.faults import FAILED, WRONG_INPUT
from kgneo.cli.question_files import read_questions
from kgneo.errors import InputError, KgneoError
from kgneo.server.home import default_home
from kgneo.sparql import is_sparql

if TYPE_CHECKING:
    from prompt_toolkit.history import History

    from kgneo.cli.session import Session


@click.command("shell", cls=AskingCommand)
@click.option("--no-doubts", is_flag=True, help="Do not look for patterns that may be judged wrongly.")
@server_options
def command(parameters: dict[str, Any], no_doubts: bool, server: ServerChoice, **options: Any) -> None:
    """Ask questions one after another, and tighten, explain or correct the last answer.

    The options hold for every question until :set changes them. :help lists the shell's commands.
    """
    from kgneo.cli.session import Session

    options, code = given(options), 0
    typing = sys.stdin.isatty() and sys.stdout.isatty()
    with open_graph(server, options.get("rules")) as graph, suppress(EOFError):
        session = Session(graph, parameters, options, doubts=not no_doubts)
        for line in _typed(session) if typing else (each.text for each in read_questions("-", None)):
            try:
                session.run(line)
            except KgneoError as error:
                click.echo(one_line(f"error: {error}"), err=True)
                code = WRONG_INPUT if isinstance(error, InputError) else FAILED
            except KeyboardInterrupt:
                if not typing:
                    raise
                click.echo("interrupted", err=True)
            screen.write([""])
    if code and not typing:
        raise click.exceptions.Exit(code)


def _typed(session: "Session") -> Iterator[str]:
    from prompt_toolkit import PromptSession
    from prompt_toolkit.filters import Condition
    from prompt_toolkit.key_binding import KeyBindings

    from kgneo.cli.completion import ShellCompleter
    from kgneo.explore.completion import askable_names

    completer, keys = ShellCompleter(session, askable_names(session.snapshot())), KeyBindings()
    prompt: PromptSession[str] = PromptSession(
        "kgneo> ",
        multiline=True,
        prompt_continuation="  ...> ",
        history=_history(),
        completer=completer,
        complete_while_typing=False,
        key_bindings=keys,
    )
    finished = Condition(lambda: _is_finished(prompt.default_buffer.text))
    keys.add("enter", filter=finished)(lambda _: prompt.default_buffer.validate_and_handle())
    screen.write(["Type a question. Tab completes, :help lists the commands, and Ctrl-D leaves."])
    while True:
        try:
            line = prompt.prompt()
        except KeyboardInterrupt:
            continue
        if line.strip():
            yield line
            with suppress(KgneoError):  # The next question will say so, if the server is gone.
                completer.catalogue = askable_names(session.snapshot())


def _is_finished(text: str) -> bool:
    """A question goes on to the next line until it has returned something, or ends in ; or an empty line."""
    from kgneo.explore.languages import language_of
    from kgneo.language import parse
    from kgneo.language.cursor import UnfinishedError
    from kgneo.language.syntax import CallProcedure, Finish, Projection

    if is_sparql(text):  # Its lines often end in a semicolon, and it may go on after its last brace.
        is_whole_line = "\n" not in text and 0 < text.count("{") <= text.count("}")
        return is_whole_line or text.rstrip(" ").endswith("\n")
    if (
        text.lstrip()[:1] in ("", ":")
        or text.rstrip(" ").endswith((";", "\n"))
        or language_of(text) == "words"
    ):
        return True
    try:
        *earlier, last = parse(text).query.parts[-1]
    except InputError as error:
        return not isinstance(error, UnfinishedError)
    is_lone_call = isinstance(last, CallProcedure) and not earlier
    return last.returns if isinstance(last, Projection) else is_lone_call or isinstance(last, Finish)


def _history() -> "History":
    from prompt_toolkit.history import FileHistory, InMemoryHistory

    path = default_home().expanduser() / "shell-history"
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.touch(mode=0o600)
    except OSError as error:
        warn(f"the history will not be kept, as {path} cannot be written: {error.strerror}")
        return InMemoryHistory()
    return FileHistory(path)
