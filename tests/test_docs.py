"""Every command and option is in the manual. tests/demo/test_examples.py runs the manual's examples."""

import re
from pathlib import Path

import click
import pytest

from kgneo.cli import COMMANDS, main
from kgneo.cli.session import COMMANDS as SHELL_COMMANDS

MANUAL = "\n".join(page.read_text("utf-8") for page in (Path(__file__).parents[1] / "docs").glob("*.md"))


def spellings(command, path):
    """A subcommand may stand among alternatives, as in `kgneo server start|stop`."""
    yield " ".join(path), " ".join(path[:-1]) + rf" (\w+ ?\\?\| ?)*{path[-1]}\b"
    for option in command.params:
        if isinstance(option, click.Option) and not option.hidden:
            flag = max(option.opts, key=len)
            yield flag, rf"{flag}(?![\w-])"
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from spellings(subcommand, [*path, name])


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_and_its_options_are_documented(name):
    wanted = spellings(main.get_command(click.Context(main), name), ["kgneo", name])
    assert [spoken for spoken, pattern in wanted if not re.search(pattern, MANUAL)] == []


def test_the_commands_of_the_shell_are_documented():
    assert [name for name in SHELL_COMMANDS if f"`:{name}" not in MANUAL] == []
