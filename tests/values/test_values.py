"""Each expectation is checked twice: from kgneo, and from its plain statement on Neo4j."""

from datetime import UTC, date, datetime, timedelta, timezone

import pytest
import pytz
from neo4j.spatial import CartesianPoint
from neo4j.time import DateTime, Duration, Time

from kgneo import InputError, QuestionError
from kgneo.presentation.exports import csv_lines

ITEMS = "MATCH (i:Item)-[:soldBy]->({name: 'Corner'})"


@pytest.fixture
def shop(cypher, graph):
    def stock(*values):
        cypher(
            "CREATE (s:Shop {name: 'Corner'}) FOREACH (v IN $values | CREATE (:Item {v: v})-[:soldBy]->(s))",
            values=values,
        )

        def ask(rest):
            result = graph.query(f"{ITEMS} {rest}", match="literal")
            plain = cypher(graph.cypher(f"{ITEMS} {rest}", match="literal"))
            assert [list(record) for record in plain] == result.rows
            return result

        return ask

    return stock


def test_numbers_as_text_count_and_other_text_is_left_out_with_a_warning(shop):
    ask = shop(1, "2", " 3.5 ", "4^^xsd__int", "n/a", "1_000", "inf", float("nan"), float("inf"), True, None)
    result = ask("RETURN count(i), count(i.v), sum(i.v), avg(i.v), min(i.v), max(i.v), sum(i.v * 2)")
    assert result.rows == [[11, 10, 10.5, 2.625, 1, 4, 21]]
    assert result.warnings == ["left out 6 values of i.v: text, NaN or infinite"]


def test_several_values_give_their_mean_or_their_extreme(shop):
    result = shop([10, 30], 5, [])("RETURN sum(i.v), avg(i.v), min(i.v), max(i.v), count(i.v)")
    assert result.rows == [[25, 12.5, 5, 30, 2]]
    assert "1 answer has several values of i.v; each gives its mean" in result.warnings


def test_one_single_value_must_pass_the_whole_filter(shop):
    ask = shop([20, 40], [26, 99], "27", None)
    assert ask("WHERE 25 <= i.v <= 30 RETURN count(i)").rows == [[2]]
    assert ask("WHERE i.v > 25 AND 1 = 1 AND i.v < 30 RETURN count(i)").rows == [[2]]
    assert ask("WHERE NOT i.v > 25 OR i.v IS NULL RETURN count(i)").rows == [[2]]
    assert ask("WHERE i.v IN [27, '40'] RETURN count(i)").rows == [[2]]


def test_groups_join_numbers_as_text_but_keep_codes_apart(shop):
    rows = shop(7, "7", "007", [7, 8], None, float("nan"))("RETURN i.v AS v, count(i) ORDER BY v").rows
    assert rows == [["007", 1], [7, 3], [8, 1], [None, 2]]


def test_true_is_not_the_group_of_one(shop):
    assert shop(True, 1, 1.0)("RETURN i.v, count(*)").rows == [[True, 1], [1, 2]]


def test_large_integers_stay_exact(shop):
    ask = shop(2**60 + 1, 2**60 + 3)
    assert ask("RETURN sum(i.v), max(i.v)").rows == [[2**61 + 4, 2**60 + 3]]
    assert ask(f"WHERE i.v > {2**60 + 2} RETURN count(i)").rows == [[1]]


def test_without_values_count_and_sum_are_zero_and_the_rest_null(shop):
    result = shop(1)("WHERE i.v > 1 RETURN count(i), sum(i.v), avg(i.v), min(i.v)")
    assert (result.rows, result.intervals) == ([[0, 0, None, None]], [[[0, 0], [0, 0], None, None]])


def test_dates_are_filtered_grouped_and_compared(shop):
    ask = shop(date(1999, 5, 1), date(2001, 1, 1), date(2001, 7, 9), None)
    assert ask("WHERE i.v >= date('2000-01-01') AND i.v < '2001-02-01' RETURN count(i)").rows == [[1]]
    assert ask("RETURN i.v.year, count(i)").rows == [[1999, 1], [2001, 2], [None, 1]]
    assert ask("RETURN max(i.v)").to_dict()["rows"] == [["2001-07-09"]]


def test_years_and_dates_in_one_attribute_group_together(shop):
    assert shop(1999, date(1999, 5, 1), "1999-12-31")("RETURN i.v.year, count(i)").rows == [[1999, 3]]


def test_a_listing_is_ordered_cut_and_made_distinct(shop):
    ask = shop(3, 1, [2, 5], 3, None)
    assert ask("WHERE i.v <> 2 AND i.v <> 5 RETURN DISTINCT i.v ORDER BY i.v DESC").rows == [[3], [1]]
    assert ask("RETURN i.v ORDER BY i.v SKIP 0 LIMIT 2").rows == [[[2, 5]], [1]]
    assert ask("WHERE i.v = 1 RETURN i").rows == [[{"v": 1}]]


def test_an_attribute_is_found_in_another_letter_case(shop):
    assert shop(1, 2)("RETURN sum(i.V)").rows == [[3]]


def test_a_sum_that_overflows_is_refused(shop):
    with pytest.raises(InputError, match="overflows"):
        shop(1e308, 1e308)("RETURN sum(i.v)")


def test_an_attribute_of_another_type_warns_and_a_vanished_one_is_refused(shop, cypher):
    ask = shop(1)
    cypher("CREATE (n {gone: 1}) DELETE n")
    assert ask("RETURN avg(i.name)").warnings == ['no Item has an attribute "name"']
    with pytest.raises(QuestionError, match='no attribute "gone"'):
        ask("RETURN avg(i.gone)")


def test_in_tests_a_whole_list_and_a_listing_shows_it_as_it_is_stored(shop):
    ask = shop(["red", "blue"], ["red"], [], "red", [7])
    assert ask("WHERE 'red' IN i.v AND 'blue' IN i.v RETURN count(i)").rows == [[1]]
    assert ask("WHERE NOT 'red' IN i.v RETURN count(i)").rows == [[2]]
    assert ask("WHERE '7' IN i.v RETURN i.v").rows == [[[7]]]
    assert ask("WHERE i.v IS NULL RETURN i.v").rows == [[[]]]


def test_timestamps_and_text_have_a_least_and_a_greatest(shop, cypher):
    first, last = (
        datetime(2001, 1, 1, 23, tzinfo=UTC),
        datetime(2001, 1, 1, 22, tzinfo=timezone(timedelta(hours=-3))),
    )
    assert shop(last, first, date(2001, 1, 2))("RETURN min(i.v), max(i.v)").rows == [[first, last]]
    cypher("MATCH (n) DETACH DELETE n")
    result = shop("pear", "apple", "300", None)("RETURN min(i.v), max(i.v)")
    assert (result.rows, result.warnings) == ([["300", "pear"]], [])


def test_years_months_and_days_before_the_year_1_are_dates(shop):
    ask = shop(
        date(1990, 5, 6), 1950, "1960-07", "-0384-01-01T00:00:00Z", "2001-01-01", "2001-02-30", "unknown"
    )
    for condition in ("i.v < date('1995-01-01')", "i.v.year < 1995", "i.v < '1995-01-01'"):
        result = ask(f"WHERE {condition} RETURN count(i)")
        assert result.rows == [[4]], condition
        assert "WHERE could not read i.v on 2 nodes" in result.warnings[0]
    result = ask("RETURN min(i.v), max(i.v)")
    assert result.rows == [["-0384-01-01T00:00:00Z", "2001-01-01"]]
    assert result.warnings[0] == "left out 2 values of i.v: no date"


def test_a_stray_date_does_not_make_years_of_prices(shop):
    assert shop(10, 50_000, date(2001, 1, 1))("RETURN min(i.v), max(i.v)").rows == [[10, 50_000]]


def test_2_and_2_point_0_are_one_value_but_two_expressions(shop):
    ask = shop(2, 2.0, 7)
    assert len(ask("RETURN DISTINCT i.v").rows) == 2
    assert ask("WHERE i.v = 7 RETURN sum(i.v / 2), sum(i.v / 2.0)").rows == [[3, 3.5]]


def test_whole_numbers_neither_overflow_nor_fail_on_zero(shop):
    result = shop(2**62, 0)("RETURN max(i.v * 4), count(1 / i.v), sum(8 % i.v)")
    assert result.rows == [[2.0**64, 2, 8]]


@pytest.mark.parametrize(
    ("values", "rest", "differs"),
    [
        (("9", "10"), "WHERE i.v < '5' RETURN count(i)", True),
        (("9", "10"), "WHERE i.v = '9' RETURN count(i)", False),
        (("9", "10"), "RETURN sum(toFloat(i.v))", False),
        (("9", "10"), "RETURN max(i.v)", True),
        (("1.1", "1.2"), "RETURN i.v, count(i)", True),
        (("1.1", "1.10"), "RETURN i.v, count(i)", False),
        ((1, 2), "RETURN sum(i.V)", True),
        (("9", "10"), "MATCH (i)-[:soldBy]->()<-[:soldBy]-(:Item {v: 9}) RETURN count(DISTINCT i)", True),
        ((1, float("nan")), "RETURN sum(i.v)", True),
        (([1, 2], 3), "WHERE i.v = 1 RETURN count(i)", True),
        (("2001-01-01", "2002-01-01"), "WHERE i.v > '2001-06-01' RETURN count(i)", False),
        ((1, 2.5, None), "WHERE i.v > 0 RETURN i.v, avg(i.v * 2) ORDER BY i.v", False),
    ],
)
def test_a_warning_names_strict_just_where_cypher_reads_a_value_otherwise(shop, values, rest, differs):
    assert any("--strict" in warning for warning in shop(*values)(rest).warnings) == differs


def test_dates_beyond_pythons_years_come_back_as_iso_text(graph, cypher):
    cypher("CREATE (:Sage {born: date('-0384-01-01'), seen: [datetime('-0044-03-15T12:00:00.5+01:00')]})")
    cypher("CREATE (:Sage {born: date('1724-04-22'), seen: [date('+12000-01-01')]})")
    sages = "MATCH (s:Sage) WHERE s.born < date('0100-01-01')"
    whole = {"born": "-0384-01-01", "seen": ["-0044-03-15T11:00:00.5Z"]}
    for text in (sages, f"{sages} WITH s"):
        assert graph.query(f"{text} RETURN s, s.born, s.seen").rows == [[whole, *whole.values()]]
    assert graph.query("MATCH (s:Sage) RETURN min(s.born), max(s.seen)").rows == [
        ["-0384-01-01", "+12000-01-01"]
    ]


MINUTES = [Duration(minutes=minutes) for minutes in (9, 10, 120)]


def test_durations_are_added_compared_and_ordered_as_in_cypher(shop):
    ask = shop(*MINUTES, None)
    result = ask("RETURN sum(i.v), avg(i.v), min(i.v), max(i.v), sum(i.v * 2 + i.v / 2)")
    assert result.rows == [
        [Duration(minutes=139), Duration(seconds=2780), *MINUTES[::2], Duration(minutes=347.5)]
    ]
    assert result.warnings == []
    assert ask("RETURN i.v AS v, count(i) ORDER BY v").rows == [[v, 1] for v in (*MINUTES, None)]
    assert ask("RETURN i.v ORDER BY i.v DESC SKIP 1").rows == [[v] for v in MINUTES[::-1]]


def test_text_among_durations_is_left_out_with_a_warning(shop):
    result = shop("n/a", *MINUTES[:2], [MINUTES[1], Duration(minutes=20)])("RETURN sum(i.v), max(i.v)")
    assert result.rows == [[Duration(minutes=34), Duration(minutes=20)]]
    assert result.warnings[0] == "left out 1 value of i.v: no duration"


@pytest.mark.parametrize(
    "values",
    [
        [Time(9, 30), Time(10, 0)],
        [Time(11, 0, tzinfo=pytz.FixedOffset(120)), Time(10, 0, tzinfo=pytz.FixedOffset(0))],
        [CartesianPoint((9.0, 1.0)), CartesianPoint((10.0, 1.0))],
        [DateTime(2001, 1, 1, 0, 0, 0, 1), DateTime(2001, 1, 1, 0, 0, 0, 2)],
        [False, True],
        MINUTES[:2],
    ],
    ids=["local time", "time", "point", "nanoseconds", "boolean", "duration"],
)
def test_every_type_keeps_its_type_and_its_order_in_each_output(shop, graph, values):
    ask = shop(*values[::-1])
    extremes = ask("RETURN min(i.v), max(i.v)")
    assert (extremes.rows, extremes.warnings) == ([values], [])
    plain, other = (
        graph.query(f"{ITEMS} {step} RETURN i.v, count(i)", match="literal") for step in ("", "WITH i")
    )
    assert plain.rows == other.rows == [[value, 1] for value in values]
    assert [type(value) for value, _ in plain.rows] == [*map(type, values)]
    assert [*csv_lines(plain)] == [*csv_lines(other)]
    assert plain.to_pandas()["i.v"].tolist() == values


def test_a_duration_is_added_to_a_date(graph, cypher):
    cypher(
        "CREATE (:Trip {start: date('2001-01-31'), took: duration('P1M')}), "
        "(:Trip {start: 'soon', took: duration('P1D')})"
    )
    result = graph.query("MATCH (t:Trip) RETURN max(t.start + t.took)")
    assert (result.rows, result.warnings[0][:16]) == ([[date(2001, 2, 28)]], "left out 1 value")


@pytest.mark.parametrize(
    ("keys", "groups"),
    [
        (["1.1", "1.10", "1.10", "2"], [["1.1", 1], ["1.10", 2], ["2", 1]]),
        (["1", "1.0"], [["1", 1], ["1.0", 1]]),
        (["10115", "01067"], [["01067", 1], ["10115", 1]]),
        (["1e3", "1000", " 1000"], [[" 1000", 1], ["1000", 1], ["1e3", 1]]),
        (
            ["12345678901234567891", "12345678901234567892"],
            [["12345678901234567891", 1], ["12345678901234567892", 1]],
        ),
        (["10", "9", "2.5"], [[2.5, 1], [9, 1], [10, 1]]),
    ],
)
def test_a_columns_keys_stay_text_unless_all_read_back_as_the_same_text(shop, keys, groups):
    assert shop(*keys)("RETURN i.v, count(i)").rows == groups


def test_plus_joins_two_stored_lists(graph, cypher):
    cypher("CREATE (:Box {key: 1, a: [1, 2], b: [10]}), (:Box {key: 2, a: 3, b: 4})")
    listed = graph.query("MATCH (x:Box) RETURN x.a + x.b, x.a + x.b + x.a ORDER BY x.key")
    assert (listed.rows, listed.warnings) == ([[[1, 2, 10], [1, 2, 10, 1, 2]], [7, 10]], [])
    assert graph.query("MATCH (x:Box) WHERE NOT 10 IN x.a + x.b RETURN x.key").rows == [[2]]
    assert graph.query("MATCH (x:Box) RETURN min(x.a + x.b), max(x.a + x.b)").rows == [[1, 10]]


def test_an_untidy_value_that_only_later_draws_meet_is_read_and_warned_of(graph, cypher):
    cypher(
        "CREATE (s:Shop {name: 'Corner'}) FOREACH (i IN range(1, 6000) | "
        "CREATE (:Item {v: CASE WHEN i < 5900 THEN i % 100 "
        "WHEN i % 2 = 0 THEN toString(i % 100) ELSE 'n/a' END})"
        "-[:soldBy]->(s))"
    )
    text = f"{ITEMS} RETURN avg(i.v)"
    result = graph.query(text, match="literal", method="walk", error=0.03, confidence=0.99, seed=0)
    low, high = result.intervals[0][0]
    assert not result.exact
    assert low < graph.query(text, match="literal", method="exact").rows[0][0] < high
    assert "of i.v in the sample: text" in result.warnings[0]


def test_days_and_timestamps_are_ordered_by_their_instants(shop):
    moments = [date(2001, 1, 1), datetime(2003, 1, 1), datetime(2005, 1, 1, tzinfo=UTC), date(2007, 1, 1)]
    ask = shop(*moments[::-1])
    listed = ask("RETURN i.v ORDER BY i.v")
    assert listed.rows == [[moment] for moment in moments]
    assert listed.warnings == ["Cypher reads some values of i.v otherwise; --strict follows Cypher"]
    assert ask("RETURN i.v, count(i)").rows == [[moment, 1] for moment in moments]
    assert ask("RETURN i.v, count(i) ORDER BY i.v DESC LIMIT 1").rows == [[moments[-1], 1]]
    assert ask("RETURN i.v.year, max(i.v) AS last ORDER BY last DESC LIMIT 2").rows[1] == [2005, moments[2]]


@pytest.mark.parametrize(("values", "total"), [((1, 2), 1 + 2**9), ((1, "2", [3], "n/a"), 1 + 2**9 + 3**9)])
def test_a_long_expression_gives_a_statement_that_grows_in_step_with_it(shop, graph, values, total):
    ask = shop(*values)
    product = " * ".join(["i.v"] * 9)
    assert ask(f"WHERE {product} > 0 RETURN sum({product})").rows == [[total]]
    short, long = (
        len(graph.cypher(f"{ITEMS} RETURN sum({' + '.join(['i.v'] * terms)})", match="literal"))
        for terms in (4, 8)
    )
    assert long < 3 * short


def test_a_long_calculation_on_constants_is_made_once(shop):
    assert shop(3**9, 1)(f"WHERE i.v = {' * '.join(['3'] * 9)} RETURN count(i)").rows == [[1]]
