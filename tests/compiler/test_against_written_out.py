"""Random statements on random graphs, against Neo4j on a copy in which the accepted pairs are edges.

`a` and `b` are asked for. In the copy they are `A` and `B`, and their one-step readings are `A1` and `B1`.
KGNEO_TEST_GRAPHS sets the number of graphs.
"""

import os
import random
import re
from collections import Counter

import pytest

from kgneo.compiler import joins
from tests.brute_force import Toy

NODES = 7
STATEMENTS = 5
# Each pattern's standing edge is its predicate's own or its synonym's, so `a` and `b` never share a fact.
PATTERNS = {
    "a": ["c", "^c", "a/e", "a/^e/e", "e/a", "a/e*", "a/(e|^f)+", "c/f+", "a+", "(a/e)+", "^e*/a"],
    "b": ["d", "^d", "b/f", "d/e/f", "b/(e|^e)*", "b/(e/f|f)*"],
}


def random_graph(chance):
    edges = [
        (chance.randrange(NODES), name, chance.randrange(NODES)) for name in "aaaaaaabbbbbccccdddeeeeefff"
    ]
    return Toy([chance.choice("TU") for _ in range(NODES - 2)] + ["T", "U"], edges + chance.sample(edges, 4))


def random_patterns(chance, name):
    patterns = chance.sample(PATTERNS[name], chance.choice([0, 1, 2, 2, 3]))
    synonym, chosen = PATTERNS[name][0], " ".join(patterns)
    # An edge that is accepted both ways is one fact, but two edges in the copy.
    is_two_way = f"^{synonym}" in patterns and chosen.count(synonym) > 1
    stands_apart = synonym in chosen and synonym not in patterns and f"^{synonym}" not in patterns
    return random_patterns(chance, name) if is_two_way else [*patterns, *[synonym] * stands_apart]


def write_out(toy, cypher, name, patterns):
    def copy(type_, pairs):
        stated = [[tail, head] for tail, own, head in toy.edges if own == name]
        cypher(
            "UNWIND $pairs AS pair MATCH (tail {key: pair[0]}), (head {key: pair[1]}) "
            "CREATE (tail)-[:$($type)]->(head)",
            pairs=stated + [[*pair] for pair in pairs if [*pair] not in stated],
            type=type_,
        )

    closures = [pattern for pattern in patterns if re.search("[*+]", pattern)]
    copy(name.upper(), toy.pairs({*patterns} - {*closures}).union(*map(toy.walks, closures)))
    copy(f"{name.upper()}1", toy.pairs(pattern for pattern in patterns if len(pattern) == 1))


class Writer:
    """Writes statements with « » around each predicate, with a 1 where it takes only single steps."""

    def __init__(self, chance):
        self.chance, self.names = chance, iter(f"n{number}" for number in range(1000))

    def node(self, known, new):
        chance = self.chance
        if known + new and chance.random() < 0.3:
            return f"({chance.choice(known + new)})"
        variable = chance.choice(["", next(self.names), next(self.names)])
        new += [variable] * bool(variable)
        tests = ["", "", ":T", ":U", ":T|U", f" {{key: {chance.randrange(NODES)}}}"]
        return f"({variable}{chance.choice(tests)})"

    def edge(self, edges):
        chance = self.chance
        types = chance.choice(["«a»", "«a»", "«a»", "«b»", "«b»", "«a»|«b»"])
        variable = next(self.names) if edges is not None and chance.random() < 0.25 else ""
        if variable:
            edges.append(variable)
        return chance.choice(["-[{}]->", "-[{}]->", "<-[{}]-", "-[{}]-"]).format(f"{variable}:{types}")

    def path(self, known, new, edges, start=None):
        text = f"({start})" if start else self.node(known, new)
        for _ in range(self.chance.choice([1, 1, 2])):
            text += self.edge(edges) + self.node(known, new)
        return text

    def bare(self, known):
        end = self.chance.choice([*(f"({name})" for name in known), "()", "(:U)", "({key: 0})", "({key: 1})"])
        return f"({self.chance.choice(known)}){self.edge(None)}{end}"

    def condition(self, known):
        one, bare = self.chance.choice(known), self.bare(known)
        return self.chance.choice(
            [
                f"{one}.key > 1",
                bare,
                f"NOT {bare}",
                f"({one}.key = 2 OR {bare})",
                f"COUNT {{ {self.path(known, [], [], one)} }} > 1",
                f"EXISTS {{ MATCH {self.path(known, [], [], one)} WHERE {one}.key <> 3 }}",
                f"any(each IN [1, 2] WHERE COUNT {{ {bare} }} = each)",
            ]
        )

    def value(self, known):
        one, other = self.chance.choice(known), next(self.names)
        return self.chance.choice(
            [
                f"{one}.key",
                f"{one}.key",
                f"COUNT {{ {self.bare(known)} }}",
                f"[({one}){self.edge(None)}({other}) WHERE {other}.key > 0 | {other}.key]",
                f"CASE WHEN {self.bare(known)} THEN 1 ELSE 0 END",
                f"COLLECT {{ MATCH ({one})-[:«a1»*1..2]->({other}) RETURN {other}.key }}",
                f"COUNT {{ ({one}) (()<-[:«b1»]-()){{1,2}} ({other}) }}",
            ]
        )

    def statement(self):
        chance, edges = self.chance, []
        known = [next(self.names)]
        first = self.path([], known, edges, known[0] + chance.choice(["", ":T"]))
        lines = [f"MATCH {chance.choice(['', '', 'p = '])}{first}"]
        extras = ["length(p)", "[n IN nodes(p) | n.key]"] * ("p =" in lines[0])
        if chance.random() < 0.3:
            lines[0] += f", {self.path([], known, edges)}"
        lines += [f"WHERE {self.condition(known)}"] * (chance.random() < 0.5)
        new, one = [], chance.choice(known)
        match chance.randrange(6):
            case 0 | 1:
                lines.append(f"OPTIONAL MATCH {self.path(known, new, edges, one)}")
                lines += [f"WHERE {self.condition(known + new)}"] * (chance.random() < 0.3)
            case 2:
                lines.append(f"WITH DISTINCT {one} MATCH {self.path([one], new, [], one)}")
                known, edges, extras = [one], [], []
            case 3:
                lines.append(f"CALL ({one}) {{ MATCH {self.path([], [], [], one)} RETURN count(*) AS rows }}")
                extras.append("rows")
        counts = ["count(*)", *(f"count({edge})" for edge in edges), f"sum({chance.choice(known + new)}.key)"]
        return "\n".join([*lines, f"RETURN {', '.join([self.value(known), *extras, *counts])}"])


def bag(rows):
    return Counter(
        repr([sorted(cell, key=repr) if isinstance(cell, list) else cell for cell in row]) for row in rows
    )


@pytest.mark.parametrize("seed", range(int(os.environ.get("KGNEO_TEST_GRAPHS", 2))))
def test_a_statement_gives_neo4js_rows_on_the_written_out_copy(graph, cypher, seed):
    chance = random.Random(seed)
    toy, patterns = random_graph(chance), {name: random_patterns(chance, name) for name in "ab"}
    toy.store(cypher)
    for name in "ab":
        write_out(toy, cypher, name, patterns[name])
    checked = 0
    while checked < STATEMENTS:
        marked = Writer(chance).statement()
        text = re.sub("«(.)1?»", r"\1", marked)
        expected = bag(map(list, cypher(re.sub("«(.1?)»", lambda found: found[1].upper(), marked))))
        # Most statements that match nothing are passed over, because they tell little.
        if not expected and chance.random() < 0.9:
            continue
        asked = set(re.findall("«(.)", marked))
        include = [f"{name}={pattern}" for name in sorted(asked) for pattern in patterns[name]]
        options = {"strict": True, "match": "literal", "include": include}
        # The printed statement leaves nothing to the client's search, so it is a second rewrite.
        rows = (
            cypher(graph.cypher(text, **options)) if checked % 3 == 2 else graph.query(text, **options).rows
        )
        assert bag(map(list, rows)) == expected, (text, include)
        checked += 1


@pytest.mark.parametrize("seed", range(int(os.environ.get("KGNEO_TEST_GRAPHS", 2))))
def test_a_statement_that_starts_at_the_type_gives_the_same_rows(graph, cypher, monkeypatch, seed):
    """On so small a graph, the compiler would start at the anchor."""
    monkeypatch.setattr(joins, "_BELOW", 10**9)
    chance = random.Random(seed)
    toy, patterns = random_graph(chance), ["c", *chance.sample(PATTERNS["a"][5:], 2)]
    toy = Toy(toy.types, toy.edges + toy.edges[7:12])
    toy.store(cypher)
    write_out(toy, cypher, "a", patterns)
    for match in (
        "(x:T)-[:«a»]->({key: $k})",
        "(x:T)<-[:«a»]-({key: $k})",
        "(x:T)-[:«a»]-({key: $k})",
        "(x:T)-[:«a»]->(x)",
        "({key: $j})<-[:b]-(x:T)-[:«a»]->({key: $k})",
    ):
        for returned in ("x.key, count(*)", "DISTINCT x.key"):
            text, given = f"MATCH {match} RETURN {returned}", {"k": 1, "j": chance.choice(toy.edges[7:12])[2]}
            options = {"strict": True, "match": "literal", "include": [f"a={each}" for each in patterns]}
            found = graph.query(text.replace("«a»", "a"), given, **options).rows
            assert bag(found) == bag(map(list, cypher(text.replace("«a»", "A"), **given))), (text, patterns)
