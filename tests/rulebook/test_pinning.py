"""The rule file that the page offers."""

import pytest

from kgneo import Rules
from kgneo.rulebook.pinning import pinned

STAFF = "MATCH (c:Company)-[:EMPLOYS]->(e:Employee) RETURN c.name, sum(e.salary)"


def as_file(graph, text, path, **options):
    path.write_text(pinned(graph, text, None, options))
    return Rules.read(path)


@pytest.mark.parametrize("is_inverse", [False, True])
def test_every_counted_path_and_every_doubt_can_be_decided_in_a_file(
    graph, file, payroll, tmp_path, is_inverse
):
    text = STAFF if is_inverse else payroll
    result = graph.query(text, rules=file)
    overrules = [("exclude", each.overrule) for each in result.patterns()[0].taken]
    overrules += ((option, doubt.overrule) for doubt in result.doubts() for option in ("include", "exclude"))
    figures = set()
    for option, overrule in overrules:
        wanted = graph.query(text, rules=file, **{option: overrule})
        rules = as_file(graph, text, tmp_path / "new.toml", rules=file, **{option: overrule})
        own = graph.query(text, rules=rules)
        assert (own.rows, len(own.doubts())) == (wanted.rows, len(wanted.doubts())), overrule
        assert "# Agreed with payroll." in rules.text
        figures.add(repr(own.rows))
    assert len(figures) >= 5


def test_leaving_a_path_out_takes_its_longer_forms(graph, file):
    text = "MATCH (e:Employee)-[:WORKS_FOR]->(c:Company) RETURN c.name, collect(e.name)"
    (report,) = (
        each for each in graph.query(text, rules=file).patterns()[0].taken if each.pattern == "^EMPLOYS"
    )
    rows = graph.query(text, rules=file, exclude=report.overrule).rows
    assert [name for name, staff in rows if "Ole" in staff] == []
    assert [name for name, staff in rows if "Eva" in staff] == ["Mid", "Sub", "Top"]
