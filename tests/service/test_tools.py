"""`kgneo mcp`, through the SDK's own client."""

import json
import os
import sys
from concurrent.futures import CancelledError

import pytest
from anyio.from_thread import start_blocking_portal
from mcp import Client, StdioServerParameters

from kgneo.service.bounding import CHARACTERS, bounded
from tests.service import ENDLESS, SWEDISH


class Assistant:
    def __init__(self, portal, client):
        self.portal, self.client = portal, client

    def call(self, tool, **arguments):
        result = self.portal.call(self.client.call_tool, tool, arguments)
        (content,) = result.content
        assert len(content.text) <= CHARACTERS
        return {"error": content.text} if result.is_error else json.loads(content.text)


@pytest.fixture(scope="module")
def assistant(backend):
    environment = dict(os.environ) | backend.environment
    server = StdioServerParameters(command=sys.executable, args=["-m", "kgneo", "mcp"], env=environment)
    with start_blocking_portal() as portal, portal.wrap_async_context_manager(Client(server)) as client:
        yield Assistant(portal, client)


def test_it_offers_six_tools_that_only_read(assistant):
    tools = assistant.portal.call(assistant.client.list_tools).tools
    assert {tool.name: tool.annotations.read_only_hint for tool in tools} == dict.fromkeys(
        ("schema", "find", "query", "explain", "why", "rules"), True
    )


def test_an_assistant_gets_from_the_schema_to_a_settled_doubt(assistant):
    assert assistant.call("schema")["types"][0]["name"] == "Car"
    assert [each["name"] for each in assistant.call("schema", about="MADE")["predicates"]] == ["madeIn"]
    anchor = assistant.call("find", text="swedn")["entities"][0]["anchor"]
    answer = assistant.call("query", text=f"MATCH (x:Car)-[:madeIn]->{anchor} RETURN count(x)")
    assert (answer["rows"], answer["literal"]["rows"], answer["truncated"]) == ([[2000]], [[1000]], False)
    assert [each["pattern"] for each in answer["patterns"][0]["taken"]] == ["madeIn", "madeIn/locatedIn"]
    assert assistant.call("query", text=SWEDISH, include=[answer["doubts"][0]["overrule"]])["rows"] == [
        [2200]
    ]
    assert assistant.call("explain", text=SWEDISH)["edges"][0]["near_misses"][0]["pattern"] == "builtIn"


def test_an_assistant_can_ask_why_and_for_the_rules(assistant):
    (account,) = assistant.call("why", text=SWEDISH, entity="Car 3")["entities"]
    assert account["paths"][0]["path"] == ["Car 3", "-madeIn->", "City 3", "-locatedIn->", "Sweden"]
    rules = {each["rule"]: each["counts"] for each in assistant.call("rules", predicate="madeIn")["rules"]}
    assert (rules["madeIn climbs locatedIn"], rules["madeIn may be the same as builtIn"]) == (True, False)


def test_a_long_result_is_cut_and_says_so(assistant):
    answer = assistant.call(
        "query", text="MATCH (x:Car)-[:madeIn]->({name: $n}) RETURN x", parameters={"n": "Sweden"}
    )
    *rows, note = answer["rows"]
    assert (answer["row_count"], answer["literal"]["row_count"], answer["truncated"]) == (2000, 1000, True)
    assert note == f"… {2000 - len(rows):,} more"
    assert answer["doubts"][0]["pattern"] == "builtIn"


def test_a_fault_is_an_error_that_the_assistant_can_read(assistant):
    assert "never writes" in assistant.call("query", text="CREATE ()")["error"]
    assert 'did you mean "Car"' in assistant.call("explain", text="MATCH (x:Carr) RETURN count(x)")["error"]


def test_a_cancelled_call_ends_its_statement(assistant, backend):
    call = assistant.portal.start_task_soon(assistant.client.call_tool, "query", {"text": ENDLESS})
    assert backend.runs(1)
    call.cancel()
    with pytest.raises(CancelledError):
        call.result()
    assert backend.runs(0)


@pytest.mark.parametrize(
    "cell",
    ["é" * 10**6, [*range(10**5)], dict.fromkeys(map(str, range(10**4)), "x" * 99), {"k" * 10**5: 1}],
    ids=type,
)
def test_one_huge_cell_is_cut_too(cell):
    text = bounded({"rows": [[cell]], "exact": True})
    assert len(text) <= CHARACTERS
    assert json.loads(text)["truncated"]


def test_a_wide_row_is_whole_where_it_fits():
    fields = {"rows": [[*range(500)]], "text": "x" * 5000}
    assert json.loads(bounded(fields)) == fields | {"truncated": False}
