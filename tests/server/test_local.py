"""The local server's life, on one home. Starting Java is slow, so the tests share starts."""

import json
import os
import shlex
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import psutil
import pytest

import kgneo
from kgneo.errors import InputError, ServerError
from kgneo.progress import Progress
from kgneo.server import LocalServer, processes
from kgneo.server.home import Home, State
from kgneo.server.importer import Import
from kgneo.store.database import Database


def connect(address):
    return Database.open(address.uri, address.auth, address.database)


@pytest.fixture(scope="module")
def raced(tmp_path_factory):
    """A home that two commands started at once, and what each printed."""
    server = LocalServer(tmp_path_factory.mktemp("local") / "my hôme")
    command = [sys.executable, "-m", "kgneo", "server", "start"]
    environment = os.environ | {"KGNEO_HOME": str(server.home), "NEO4J_PASSWORD": "of-another-server"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    try:
        starts = [subprocess.Popen(command, env=environment, **pipes) for _ in range(2)]
        # This waits for the pipes to close, so it would hang if the server had inherited them.
        yield server, [start.communicate(timeout=600) for start in starts]
    finally:
        server.stop()


@pytest.fixture
def server(raced):
    with connect(raced[0].start()) as database:
        database.write("MATCH (n) DETACH DELETE n")
    return raced[0]


@pytest.fixture
def nodes(tmp_path):
    (tmp_path / "nodes.csv").write_text("code:ID,:LABEL,colour\na,Car,red\nb,Car,red\nc,Car,blue\n")
    return [f"--nodes={tmp_path / 'nodes.csv'}"]


def test_two_starts_at_once_make_one_server_and_say_how_to_stop_it(raced):
    _, ((first_uri, first_said), (second_uri, second_said)) = raced
    assert first_uri == second_uri
    assert first_uri.startswith("bolt://127.0.0.1:")
    assert (first_said + second_said).count("kgneo server stop") == 1


def test_only_bolt_listens_and_only_on_loopback(server):
    sockets = psutil.Process(server.status().pid).net_connections("inet")
    listening = [s for s in sockets if s.status == psutil.CONN_LISTEN or s.type == socket.SOCK_DGRAM]
    found = [f"bolt://{s.laddr.ip.removeprefix('::ffff:')}:{s.laddr.port}" for s in listening]
    assert found == [server.start().uri]


def test_the_password_is_only_in_a_file_for_its_owner(server):
    address = server.start()
    password, process = address.auth[1], psutil.Process(server.status().pid)
    assert (server.home / "password").stat().st_mode & 0o777 == 0o600
    assert password not in repr((address, process.cmdline(), process.environ()))
    assert "NEO4J_PASSWORD" not in process.environ()
    files = [path for path in server.home.rglob("*") if path.is_file()]
    assert [path.name for path in files if password.encode() in path.read_bytes()] == ["password"]
    with pytest.raises(ServerError, match="refused the login"):
        Database.open(address.uri, ("neo4j", "neo4j"))


def test_the_server_has_the_memory_asked_for_and_reports_no_usage(server):
    with connect(server.start()) as database:
        settings = dict(map(tuple, database.read("SHOW SETTINGS YIELD name, value")))
    assert settings["dbms.usage_report.enabled"] == "false"
    assert settings["server.memory.pagecache.size"] == "256.00MiB"
    assert "-Xmx768m" in psutil.Process(server.status().pid).cmdline()


def test_env_prints_a_login_that_works_and_status_the_process(server, spawn):
    home = {"KGNEO_HOME": str(server.home)}
    words = shlex.split(spawn("server", "env", env=home).communicate()[0])
    told = dict(word.split("=", 1) for word in words if word != "export")
    with Database.open(told["NEO4J_URI"], (told["NEO4J_USERNAME"], told["NEO4J_PASSWORD"])) as database:
        assert database.read("RETURN 6 * 7")[0][0] == 42
    assert (
        f"running, as process {server.status().pid}" in spawn("server", "status", env=home).communicate()[0]
    )


@pytest.mark.slow
def test_an_import_keeps_the_address_the_schema_and_open_connections(server, nodes):
    before, count = server.start(), "MATCH (n) RETURN count(n)"
    with (
        connect(before) as database,
        Database.open(before.uri.replace("bolt", "neo4j"), before.auth) as routed,
    ):
        database.write("CREATE CONSTRAINT by_code IF NOT EXISTS FOR (c:Car) REQUIRE c.code IS UNIQUE")
        database.write("CREATE CONSTRAINT by_colour IF NOT EXISTS FOR (c:Car) REQUIRE c.colour IS UNIQUE")
        for _ in range(40):  # The connection's bookmark gets ahead of the imported database.
            database.write("CREATE (:KgneoNote)")
        routed.write("CREATE (:KgneoNote)")
        graphs = [kgneo.Graph(database), kgneo.Graph(routed)]
        assert [graph.query(count).rows for graph in graphs] == [[[0]]] * 2
        progress, notes = Progress(), []
        progress.note = notes.append
        server.bulk_import(nodes, progress)
        assert [graph.query(count).rows for graph in graphs] == [[[3]]] * 2
        assert server.start() == before
        assert [code for (code,) in database.read("MATCH (n) RETURN n.code ORDER BY n.code")] == list("abc")
        assert [name for (name,) in database.read("SHOW CONSTRAINTS YIELD name")] == ["by_code"]
    assert ["by_colour" in note for note in notes] == [True]


@pytest.mark.slow
def test_an_open_graph_gives_the_new_answer_after_a_restore(server, tmp_path):
    """The restored database is brought to the same bookmark, with the same counts."""
    address, question = server.start(), "MATCH (c:Car) RETURN sum(c.price)"

    def priced(price):
        with connect(address) as database:
            database.write("MATCH (c:Car) SET c.price = $price", price=price)
            return database.state()[:4]

    with connect(address) as database:
        database.write("CREATE (:Car {price: 1})")
    shutil.copytree(server.home / "data", tmp_path / "backup")
    before = priced(34)
    with ExitStack() as stack:
        uris = (address.uri, address.uri.replace("bolt", "neo4j"))
        graphs = [stack.enter_context(kgneo.connect(uri, address.auth)) for uri in uris]
        assert [graph.query(question).rows for graph in graphs] == [[[34]]] * 2
        server.stop()
        shutil.rmtree(server.home / "data")
        shutil.copytree(tmp_path / "backup", server.home / "data")
        server.start()
        assert priced(29) == before
        assert [graph.query(question).rows for graph in graphs] == [[[29]]] * 2


def test_the_ids_of_deleted_nodes_are_reused_only_once_they_are_not_pinned(server):
    def created(database):
        time.sleep(0.5)
        return set(database.write("UNWIND range(1, 200) AS i CREATE (n) RETURN collect(id(n))")[0][0])

    with connect(server.start()) as database:
        with database.pins.held():
            ids = created(database)
            database.write("MATCH (n) DELETE n")
            assert all(ids.isdisjoint(created(database)) for _ in range(5))
        assert any(ids & created(database) for _ in range(60))


def test_an_import_never_replaces_a_node_of_the_users(server, nodes):
    with connect(server.start()) as database:
        database.write("CREATE ({mine: true})")
        with pytest.raises(InputError, match="needs an empty database"):
            server.bulk_import(nodes)
        assert [mine for (mine,) in database.read("MATCH (n) RETURN n.mine")] == [True]


def test_a_write_just_before_the_swap_survives(server, nodes, monkeypatch):
    stop = LocalServer._end_server

    def write_then_stop(self):
        monkeypatch.undo()
        with connect(self.start()) as database:
            database.write("CREATE ({mine: true})")
        return stop(self)

    monkeypatch.setattr(LocalServer, "_end_server", write_then_stop)
    with pytest.raises(InputError, match="needs an empty database"):
        server.bulk_import(nodes)
    with connect(server.start()) as database:
        assert [mine for (mine,) in database.read("MATCH (n) RETURN n.mine")] == [True]


def test_a_killed_import_and_a_failed_one_leave_the_server_as_it_was(server, nodes, tmp_path):
    pid, importer = server.status().pid, processes.mark(server.home, "importer")
    script = "import sys, kgneo.server as s; s.LocalServer(sys.argv[1]).bulk_import(sys.argv[2:])"
    with subprocess.Popen([sys.executable, "-c", script, server.home, *nodes]) as loader:
        while not processes.find(importer):
            assert loader.poll() is None
            time.sleep(0.05)
        loader.kill()
    with pytest.raises(ServerError, match=r"importer failed: .*absent\.csv"):
        server.bulk_import([f"--nodes={tmp_path / 'absent.csv'}"])
    assert (server.status().pid, processes.find(importer)) == (pid, None)
    assert not list(server.home.glob("import.*"))
    with connect(server.start()) as database:
        assert database.read("MATCH (n) RETURN count(n)")[0][0] == 0


@pytest.mark.parametrize("moved", [0, 1, 2])
def test_a_swap_that_was_cut_short_is_finished(tmp_path, moved):
    for number, part in enumerate(("databases", "transactions")):
        live, staged = tmp_path / "data" / part / "neo4j", tmp_path / "import.done" / "data" / part / "neo4j"
        for file in [live / "new"] if number < moved else [live / "old", staged / "new"]:
            file.parent.mkdir(parents=True)
            file.touch()
    Import(Home(tmp_path)).install()
    assert [file.name for file in tmp_path.glob("data/*/neo4j/*")] == ["new", "new"]


def test_a_reused_pid_is_not_taken_for_the_server_nor_signalled(tmp_path):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as bystander:
        Home(tmp_path).create()
        Home(tmp_path).remember(State("5.26.30", 20000, bystander.pid))
        assert not LocalServer(tmp_path).status().running
        assert not LocalServer(tmp_path).stop()
        bystander.communicate(b"\n")
    assert bystander.returncode == 0


def test_a_home_keeps_its_release(tmp_path):
    Home(tmp_path).remember(State("2026.08.1", 20000))
    with pytest.raises(InputError, match=r"holds the data of Neo4j 2026\.08\.1"):
        LocalServer(tmp_path, "5.26").start()
    with pytest.raises(InputError, match=r'cannot run Neo4j "5\.2"'):
        LocalServer(tmp_path, "5.2")


def test_a_damaged_state_file_is_named(tmp_path):
    (tmp_path / "server.json").write_text(json.dumps({"port": "?"}))
    with pytest.raises(ServerError, match=r"server\.json is damaged"):
        LocalServer(tmp_path).start()


def test_a_failed_start_gives_neo4js_reason(tmp_path):
    (tmp_path / "neo4j.conf").write_text("server.no_such_thing=1\n")
    with pytest.raises(ServerError, match=r"did not start: .*server\.no_such_thing"):
        LocalServer(tmp_path).start()
    assert not LocalServer(tmp_path).status().running


class TestAfterACrash:
    """One restart serves all of these: after SIGKILL, with the port taken, read-only, and with TLS."""

    @pytest.fixture(scope="class")
    @classmethod
    def restarted(cls, raced):
        server = raced[0]
        before = server.start()
        with connect(before) as database:
            database.write("MATCH (n) DETACH DELETE n")
            database.write("CREATE (:Car {name: 'Golf'})")
        processes.end(server.status().pid, patience=0)
        settings = ["server.databases.default_to_read_only=true"]
        if shutil.which("openssl"):
            keys = server.home / "certificates" / "bolt"
            keys.mkdir(parents=True)
            request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -days 2"
            outputs = "-keyout private.key -out public.crt"
            subprocess.run(f"{request} {outputs}".split(), cwd=keys, check=True, capture_output=True)
            settings += ["server.bolt.tls_level=OPTIONAL", "dbms.ssl.policy.bolt.enabled=true"]
            settings += ["dbms.ssl.policy.bolt.base_directory=certificates/bolt"]
        (server.home / "neo4j.conf").write_text("\n".join(settings))
        with socket.create_server(("127.0.0.1", int(before.uri.rpartition(":")[2]))):
            after = server.start()
        yield before, after
        (server.home / "neo4j.conf").unlink()
        assert server.stop()
        assert not server.status().running

    def test_the_data_and_the_password_stay_and_a_taken_port_is_left(self, restarted):
        before, after = restarted
        assert (after.auth, after.uri != before.uri) == (before.auth, True)
        with connect(after) as database:
            assert database.read("MATCH (car:Car) RETURN car.name")[0][0] == "Golf"

    def test_a_write_to_a_read_only_database_is_one_line(self, restarted, spawn):
        process = spawn("migrate", env={"KGNEO_HOME": str(restarted[1].local.home)})
        [line] = process.communicate()[1].splitlines()
        assert (process.returncode, "does not permit" in line) == (1, True), line

    @pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
    @pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
    def test_a_self_signed_certificate_needs_the_ssc_scheme(self, restarted, scheme):
        _, after = restarted
        with Database.open(after.uri.replace("bolt", f"{scheme}+ssc"), after.auth) as database:
            assert database.driver.encrypted
            assert database.read("MATCH (car:Car) RETURN count(car)")[0][0] == 1
        with pytest.raises(ServerError, match=r"certificate .* is not trusted"):
            Database.open(after.uri.replace("bolt", f"{scheme}+s"), after.auth)
