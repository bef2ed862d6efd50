import os
import re
import select

import pytest
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document

from kgneo.cli.completion import ShellCompleter
from kgneo.cli.session import Session
from kgneo.cli.shell import _is_finished
from kgneo.store.catalogue import Catalogue

SHOP = """
CREATE (s:Shop {name: 'Corner'})
FOREACH (i IN range(1, 9000) | CREATE (:Item {price: i})-[:soldBy]->(s))
FOREACH (i IN range(1, 3) | CREATE (:Item)-[:repairedBy]->(s))"""
ITEMS = "MATCH (i:Item)-[:soldBy]->({name: 'Corner'}) RETURN "


class Terminal:
    """kgneo as a process on a pseudo-terminal."""

    def __init__(self, spawn, environment, *arguments):
        self._master, slave = pytest.importorskip("pty").openpty()
        environment = {
            "TERM": "xterm",
            "PROMPT_TOOLKIT_NO_CPR": "1",
            "COLUMNS": "150",
            "NO_COLOR": "",
        } | environment
        self.process = spawn(*arguments, env=environment, stdin=slave, stdout=slave, stderr=slave)
        os.close(slave)
        self._unread = b""

    def type(self, keys):
        os.write(self._master, keys.encode())

    def until(self, pattern):
        """All that is written up to the pattern."""
        while not (found := re.search(pattern.encode(), self._unread)):
            assert select.select([self._master], [], [], 90)[0], self._unread
            self._unread += os.read(self._master, 65536)
        seen, self._unread = self._unread[: found.end()], self._unread[found.end() :]
        return seen.decode()

    def enter(self, keys):
        self.type(keys + "\r")
        self.until(r"\x1b\[\?2004l")  # The prompt hands the terminal back.
        return self.until("kgneo>")


def test_a_session_in_a_terminal(cypher, spawn, server_environment, tmp_path):
    cypher(SHOP)
    environment = server_environment | {"KGNEO_HOME": str(tmp_path)}
    shell = Terminal(spawn, environment, "shell", "--method", "walk", "--error", "20%", "--seed", "1")
    shell.until("kgneo>")
    shell.type("MATCH (i:Item)-[:sol\t")
    shell.until("dBy")
    first = shell.enter("]->({name: 'Corner'})\rRETURN avg(i.price)")
    assert "Ctrl-C stops here" in first
    assert "\x1b[1m" in first
    tighter = shell.enter(":tighten 2%")
    before, after = (
        int(re.findall(r"from ([\d,]+) draws", text)[0].replace(",", "")) for text in (first, tighter)
    )
    assert before < after
    assert "did you mean" in shell.enter(":tighen")
    shell.type("half a line\x03")
    shell.until(r"(?s)\x1b\[\?2004l.*kgneo>")
    shell.type("\x04")
    assert shell.process.wait(60) == 0

    later = Terminal(spawn, environment | {"NO_COLOR": "1"}, "shell")
    later.until("kgneo>")
    later.type("\x1b[A")
    later.until(":tighen")
    listing = later.enter("\x15:find corner")
    assert "(:Shop {name: 'Corner'})" in listing
    assert "\x1b[1m" not in listing


def test_a_script_overrules_patterns_and_a_failed_line_changes_nothing(cli, cypher):
    cypher(SHOP)
    script = [
        ":explain",
        ":set method exact",
        ":set hops 99",
        ITEMS + "count(i)",
        ":include repairedBy",
        ":include nothing",
        ":param shop=Corner",
        "MATCH (i:Item)-[:repairedBy]->({name: $shop}) RETURN count(i)",
        ITEMS + "count(i)",
        ":exclude repairedBy",
        ":tighten",
        ":set",
        ":quit",
        ITEMS + "count(i)",
    ]
    done = cli("shell", input="\n".join(script))
    assert re.findall(r"count\(i\) +([\d,]+)", done.stdout) == ["9,000", "9,003", "3", "9,003", "9,000"]
    assert re.search(
        r"exact already.\s+method +exact\nexclude +soldBy=repairedBy\n\$shop +'Corner'", done.stdout
    )
    assert (done.exit_code, done.stderr.count("error:")) == (2, 3)


@pytest.mark.parametrize(
    ("typed", "offers"),
    [
        ("MATCH (c:c", ["Car", "City"]),
        ("MATCH (c:Car)-[:", ["country", "`made in`"]),
        ("MATCH (c:Car)-[:ma", ["`made in`"]),
        ("MATCH (c)-[:country]->({n", ["name"]),
        ("MATCH (c)-[:country]->({name: 'c.", []),
        ("MATCH (c)-[:country]->({name: 'x'}) RETURN avg(c.p", ["price"]),
        ("MATCH (c) ret", ["RETURN"]),
        (":ex", ["explain", "exclude"]),
        (":include country/^co", ["country"]),
        (":set max", ["max-draws", "max-rows"]),
        (":set method s", ["stationary", "ssb"]),
    ],
)
def test_completion_follows_the_cursor(typed, offers):
    catalogue = Catalogue(("Car", "City"), ("country", "made in"), ("name", "price", "p\x1b"), (), 0)
    completions = ShellCompleter(Session(None), catalogue).get_completions(Document(typed), CompleteEvent())
    assert [completion.text for completion in completions] == offers


@pytest.mark.parametrize(
    ("text", "is_sent"),
    [
        ("UNWIND [1] AS n", False),
        ("MATCH (n) WHERE EXISTS { MATCH (n) RETURN n }", False),
        ("MATCH (n) RETURN n,", False),
        ("WITH 1 AS n RETURN n", True),
        ("CALL db.labels()", True),
        ("MACH (n)", True),
    ],
)
def test_enter_sends_a_statement_once_it_returns_or_has_gone_wrong(text, is_sent):
    assert _is_finished(text) == is_sent
