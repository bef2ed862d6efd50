def test_a_load_ends_with_a_summary_and_its_warnings(cli, cypher, tmp_path):
    (tmp_path / "cars.csv").write_text("id;type;price\na;Car;1.234\nb;Car;1;2\n")
    (tmp_path / "edges.tsv").write_text("a\ttows\ta\n")
    result = cli("load", tmp_path / "cars.csv", tmp_path / "edges.tsv", "--decimal", ",", "--skip-bad")
    assert result.exit_code == 0
    assert result.stdout.splitlines()[1:] == [
        "  1 entity (1 new) of 1 type",
        "  1 edge (1 new) of 1 predicate",
        "  1 value of 1 attribute",
        "  1 bad line or file skipped",
    ]
    assert "cars.csv, line 3" in result.stderr
    assert cypher("MATCH (car:Car) RETURN car.price")[0][0] == 1234


def test_a_wrong_file_or_option_exits_with_2_and_one_harmless_line(cli, tmp_path):
    (path := tmp_path / "a.csv").write_text("\x1b[2Jkey,colour\n1,red\n")
    for arguments in ([path], [tmp_path], [path, "--delimiter", "ab"], [path, "--writer", "importer"]):
        result = cli("load", *arguments)
        assert (result.exit_code, result.stdout) == (2, "")
        assert result.stderr.strip().isprintable()


def test_names_are_found_without_their_accents(cli, cypher, tmp_path):
    (tmp_path / "a.csv").write_text("id,name\nat,Republik Österreich\n", encoding="utf-8")
    cli("load", tmp_path / "a.csv")
    cypher("CALL db.awaitIndexes()")
    found = cypher(
        "CALL db.index.fulltext.queryNodes('kgneo_names', 'osterreich') YIELD node RETURN node.uri"
    )
    assert [uri for (uri,) in found] == ["at"]
