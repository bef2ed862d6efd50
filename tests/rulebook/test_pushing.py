"""`kgneo rules push`, `pull` and `drop`."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from kgneo import InputError, Rules, ServerError
from kgneo.store import migrations
from kgneo.store.pushed import checksum_of, read_text, write_text


def test_pushed_rules_hold_for_an_open_connection_until_they_are_dropped(cli, graph, file, payroll):
    inferred = graph.query(payroll).rules
    assert cli("rules", "push", file).exit_code == 0
    result = graph.query(payroll)
    assert (result.rows, result.rules) == ([[330]], graph.query(payroll, rules=file).rules)
    assert result.literal().rows == [[300]]
    assert cli("rules", "pull").stdout == file.read_text()
    assert "From the pushed rules, line 5" in cli("rules", "show", "WORKS_FOR").stdout
    assert "has pushed rules" in cli("patterns", "set", "SEAT", "direct").stderr
    assert cli("rules", "drop").exit_code == 0
    assert (graph.query(payroll).rules, cli("rules", "pull").exit_code) == (inferred, 2)


def test_a_file_beats_them_and_tau_is_refused(graph, file, payroll, tmp_path):
    Rules.read(file).push(graph)
    (empty := tmp_path / "empty.toml").write_text("format = 1")
    assert graph.query(payroll, rules=empty).rows == [[300]]
    with pytest.raises(InputError, match=r"has pushed rules.*tau has no use"):
        graph.query(payroll, tau=0.9)


def test_they_add_nothing_to_the_graph_that_a_question_sees(graph, file):
    before = graph.query("MATCH (n) RETURN count(n)").rows
    Rules.read(file).push(graph)
    assert graph.query("MATCH (n) RETURN count(n)").rows == before


def test_nobody_overwrites_rules_that_they_have_not_pulled(cli, file, tmp_path):
    other, theirs = {"KGNEO_STATISTICS": str(tmp_path / "other")}, tmp_path / "theirs.toml"
    theirs.write_text("format = 1 # theirs\n")
    cli("rules", "push", file)
    for command in (("push", theirs), ("drop",)):
        refused = cli("rules", *command, env=other)
        assert (refused.exit_code, "that you have not pulled" in refused.stderr) == (2, True)
    assert cli("rules", "pull", "--output", theirs, env=other).exit_code == 2
    assert cli("rules", "pull", env=other).stdout == file.read_text()
    assert cli("rules", "push", theirs, env=other).exit_code == 0
    assert cli("rules", "push", file).exit_code == 2
    assert cli("rules", "pull", "--output", file).exit_code == 0
    assert file.read_text() == theirs.read_text()


def test_of_several_pushes_at_once_one_holds_and_the_others_are_told(database):
    migrations.migrate(database)
    texts = [f"format = 1 # {number}" for number in range(8)]
    with ThreadPoolExecutor(len(texts)) as pool:
        stamps = [*pool.map(lambda text: write_text(database, text, "Ada", [], force=False), texts)]
    assert {stamp.checksum for stamp in stamps} == {checksum_of(read_text(database))}


def test_a_release_that_would_ignore_them_refuses_the_database(graph, file, database):
    Rules.read(file).push(graph)
    released = [each for each in migrations.read_migrations() if each.version <= 6]
    with pytest.raises(ServerError, match="upgrade kgneo"):
        migrations._pending(database, released)
