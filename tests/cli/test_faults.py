"""Every fault is one line on standard error, and an exit code that tells whose fault it is."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from click.testing import CliRunner

import kgneo
from kgneo.cli import COMMANDS, main

ENDLESS = "UNWIND range(1, 1000000) AS a UNWIND range(1, 1000000) AS b RETURN sum(a % b) AS endless"
RUNNING = "SHOW TRANSACTIONS YIELD currentQuery WHERE currentQuery = $text RETURN currentQuery"
# `kgneo migrate`, but with a statement that takes hours.
SLOW_COMMAND = f"""
import signal, kgneo.cli, kgneo.store.migrations
signal.signal(signal.SIGINT, signal.default_int_handler)
kgneo.store.migrations.migrate = lambda database: database.read({ENDLESS!r})
kgneo.cli.main(["migrate"])
"""


def assert_fault(code, said, wanted_code, words):
    assert (code, len(said.splitlines())) == (wanted_code, 1), said
    assert said.startswith("error: ")
    assert words in said


def eventually(condition):
    for _ in range(600):
        if condition():
            return True
        time.sleep(0.05)
    return False


def test_help_lists_every_command_and_imports_only_click():
    script = """
import sys, click
before = set(sys.modules)
from kgneo.cli import main
try:
    main(["--help"])
finally:
    print(*{name.partition(".")[0] for name in set(sys.modules) - before}, file=sys.stderr)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert all(f"\n  {name} " in done.stdout for name in COMMANDS)
    assert set(done.stderr.split()) - sys.stdlib_module_names - {"click"} == {"kgneo"}


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help_and_takes_debug(name):
    result = CliRunner().invoke(main, [name, "--help"])
    assert (result.exit_code, "--debug" in result.stdout) == (0, True), result.output


def test_version():
    assert CliRunner().invoke(main, ["--version"]).stdout == f"kgneo {kgneo.__version__}\n"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["migrat"], 'did you mean "migrate"'),
        (["migrate", "--urii"], "--urii"),
        (["migrate", "--timeout", "nan"], "positive number"),
        (["migrate", "--timeout", "0"], "positive number"),
        (["migrate", "--uri", "localhost"], "no Neo4j URI"),
        (["migrate", "--uri", ""], "URI is empty"),
        (["migrate", "--uri", "bolt://me:secret@localhost"], "NEO4J_PASSWORD"),
        (["server", "start", "--neo4j", "4.4\x1b[2J\n"], "choose 5.26"),
    ],
)
def test_a_wrong_command_line_exits_with_2(arguments, words):
    result = CliRunner().invoke(main, arguments, color=True)
    assert_fault(result.exit_code, result.stderr, 2, words)
    assert "secret" not in result.stderr
    assert "\x1b" not in result.stderr


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_server_that_is_down(scheme):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        result = CliRunner().invoke(
            main, ["migrate", "--uri", f"{scheme}://127.0.0.1:{closed.getsockname()[1]}"]
        )
    assert_fault(result.exit_code, result.stderr, 1, "cannot reach Neo4j")


def test_a_wrong_password_is_not_shown_even_with_debug(cli):
    result = cli("migrate", env={"NEO4J_PASSWORD": "not-the-one"})
    assert_fault(result.exit_code, result.stderr, 1, "refused the login")
    assert "not-the-one" not in cli("migrate", "--debug", env={"NEO4J_PASSWORD": "not-the-one"}).output
    assert cli("migrate").exit_code == 0  # Also resets Neo4j's count of failed logins.


def test_no_password(cli):
    result = cli("migrate", env={"NEO4J_PASSWORD": None})
    assert_fault(result.exit_code, result.stderr, 1, "NEO4J_PASSWORD")


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_no_such_database(cli, address, scheme):
    result = cli("migrate", "--database", "nowhere", "--uri", address.uri.replace("bolt", scheme))
    assert_fault(result.exit_code, result.stderr, 1, 'no database "nowhere"')


def test_a_routing_uri_reads_and_writes(cli, address, cypher):
    assert cli("migrate", "--uri", address.uri.replace("bolt", "neo4j")).exit_code == 0
    assert cypher("MATCH (m:KgneoMigration) RETURN min(m.version)")[0][0] == 1


def test_a_statement_that_outlasts_the_timeout(cli, monkeypatch):
    monkeypatch.setattr("kgneo.store.migrations.migrate", lambda database: database.read(ENDLESS))
    result = cli("migrate", "--timeout", "0.2")
    assert_fault(result.exit_code, result.stderr, 1, "after 0.2 s")


def test_ctrl_c_ends_the_statement_on_the_server_too(database, server_environment):
    command, environment = [sys.executable, "-c", SLOW_COMMAND], os.environ | server_environment
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert eventually(lambda: database.read(RUNNING, text=ENDLESS))
            process.send_signal(signal.SIGINT)
            said = process.communicate(timeout=30)[1]
        finally:
            process.kill()
    assert_fault(process.returncode, said, 130, "interrupted")
    assert eventually(lambda: not database.read(RUNNING, text=ENDLESS))


def test_a_closed_pipe(spawn):
    reader, writer = os.pipe()
    os.close(reader)
    process = spawn("--help", stdout=writer)
    os.close(writer)
    said = process.communicate()[1]
    assert_fault(process.returncode, said, 1, "output was closed")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk(spawn, database, server_environment):
    with Path("/dev/full").open("w") as full:
        process = spawn("migrate", stdout=full, env=server_environment)
    said = process.communicate()[1]
    assert_fault(process.returncode, said, 1, "No space left")


def test_a_home_that_cannot_be_made(tmp_path):
    (tmp_path / "file").touch()
    result = CliRunner().invoke(
        main, ["server", "start"], env={"KGNEO_HOME": str(tmp_path / "file" / "home")}
    )
    assert_fault(result.exit_code, result.stderr, 1, "Not a directory")


def test_a_bug_shows_its_traceback_only_with_debug_wherever_that_stands(monkeypatch):
    monkeypatch.setattr("kgneo.server.LocalServer.status", lambda self: 1 / 0)
    for place in range(3):
        arguments = ["server", "status"]
        arguments.insert(place, "--debug")
        assert "Traceback" in CliRunner().invoke(main, arguments).stderr
    result = CliRunner().invoke(main, ["server", "status"])
    assert_fault(result.exit_code, result.stderr, 1, "unexpected ZeroDivisionError")


@pytest.mark.parametrize("several", [False, True], ids=["statement", "transaction"])
def test_an_interrupted_library_call_leaves_nothing_running_and_the_connection_usable(database, several):
    def interrupt():
        eventually(lambda: database.read(RUNNING, text=ENDLESS))
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    call = (lambda text: database.transact(lambda tx: tx.run(text))) if several else database.read
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            call(ENDLESS)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert eventually(lambda: not database.read(RUNNING, text=ENDLESS))
