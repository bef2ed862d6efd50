"""Random queries on random graphs. KGNEO_TEST_SEEDS=N tries more graphs."""

import os
import random

import pytest

ENTITIES = [f":e{number}" for number in range(7)]
TYPES, EDGES, VARIABLES = [":A", ":B"], [":p", ":q", ":r"], ["?a", "?b", "?c", "?d"]
NUMBERS, TEXTS = ["1", "2", "3", "2.5", "-4"], ['"ab"', '"b"', '""', '"Abc"']


def random_graph(rng):
    """:n has numbers, :t has texts, and :m has one of anything. Every entity is a subject."""
    lines = [f"{entity} :id {number} ." for number, entity in enumerate(ENTITIES)]
    lines += [f"{rng.choice(ENTITIES)} {rng.choice(EDGES)} {rng.choice(ENTITIES)} ." for _ in range(22)]
    for predicate, objects in (("a", TYPES), (":n", NUMBERS), (":t", TEXTS), ("rdfs:label", ['"x"', '"e1"'])):
        lines += [f"{rng.choice(ENTITIES)} {predicate} {rng.choice(objects)} ." for _ in range(7)]
    lines += [f"{entity} :m {rng.choice([*NUMBERS, *TEXTS, *ENTITIES, 'true'])} ." for entity in ENTITIES[:5]]
    return "\n".join([*lines, ":A :p :e0 ."] if rng.random() < 0.5 else lines)


class Queries:
    def __init__(self, rng):
        self.rng, self.pick, self.binds = rng, rng.choice, 0

    def one_of(self, *choices):
        return self.pick(choices)()

    def variable(self):
        return self.pick(VARIABLES)

    def path(self, depth):
        if not depth:
            return self.pick([*EDGES, *EDGES, "a", ":m"])
        one, other = self.path(self.rng.randrange(depth)), self.path(self.rng.randrange(depth))
        return "(" + self.pick([f"{one}/{other}", f"{one}|{other}", f"^{one}", f"{one}+", "!(:p|:id)"]) + ")"

    def triple(self):
        subject = self.pick([*VARIABLES[:3] * 3, self.pick(ENTITIES)])
        end = self.pick([*VARIABLES * 2, self.pick(ENTITIES), "[]"])
        return self.one_of(
            *[lambda: f"{subject} {self.pick(EDGES)} {end} ."] * 4,
            lambda: f"{subject} a {self.pick([*TYPES, '?d'])} .",
            lambda: f"{subject} {self.pick([':n', ':t', ':m', 'rdfs:label'])} ?d .",
            lambda: (
                f"{subject} {self.pick([':n 2', ':t ' + TEXTS[0], ':m :e1', 'rdfs:label ' + repr('x')])} ."
            ),
            lambda: f"{subject} {self.path(2)} {end} .",
            lambda: f"{self.pick(ENTITIES)} {self.path(1)}{self.pick('*?')} {self.variable()} .",
            lambda: f"{subject} ?verb {end} .",
        )

    def value(self, depth):
        if not depth:
            return self.pick([*VARIABLES, "?d", "?d", self.pick([*NUMBERS, *TEXTS, *ENTITIES])])
        one, other = self.value(depth - 1), self.value(self.rng.randrange(depth))
        return self.one_of(
            lambda: f"({one} {self.pick('+-*')} {other})",
            lambda: f"({one} / {self.pick(['2', '0', '4'])})",
            lambda: f"{self.pick(['STR', 'STRLEN', 'UCASE', 'ABS', 'FLOOR', 'xsd:integer'])}({one})",
            lambda: f"{self.pick(['COALESCE', 'CONCAT', 'STRAFTER', 'STRBEFORE'])}({one}, {other})",
            lambda: f"IF({self.condition(0)}, {one}, {other})",
        )

    def condition(self, depth):
        one, other = self.value(self.rng.randrange(2)), self.value(0)
        simple = (
            lambda: f"{one} {self.pick(['=', '!='])} {other}",
            lambda: f"{one} {self.pick('<>')} {self.pick([*NUMBERS, *TEXTS])}",
            lambda: f"BOUND({self.variable()})",
            lambda: f"{self.pick(['isIRI', 'isLiteral', 'isNumeric'])}({one})",
            lambda: f"{one} IN ({other}, {self.pick([*NUMBERS, *ENTITIES])})",
            lambda: f"CONTAINS({one}, 'b')",
        )
        nested = (
            lambda: f"({self.condition(depth - 1)}) {self.pick(['&&', '||'])} ({self.condition(0)})",
            lambda: f"!({self.condition(depth - 1)})",
            lambda: f"{self.pick(['', 'NOT '])}EXISTS {{ {self.triple()} }}",
        )
        return self.one_of(*simple, *(nested if depth else ()))

    def bind(self):
        self.binds += 1
        return f"BIND({self.value(2)} AS ?v{self.binds})"

    def values(self):
        cells = [*ENTITIES, "UNDEF", "UNDEF", "2"]
        rows = (f"({self.pick(cells)} {self.pick(cells)})" for _ in range(self.pick([1, 2, 3])))
        return f"VALUES ({' '.join(self.rng.sample(VARIABLES, 2))}) {{ {' '.join(rows)} }}"

    def group(self, depth):
        nested = (
            *[lambda: f"OPTIONAL {self.group(depth - 1)}"] * 2,
            lambda: f"MINUS {self.group(depth - 1)}",
            lambda: f"{self.group(depth - 1)} UNION {self.group(depth - 1)}",
            lambda: self.group(depth - 1),
            lambda: f"{{ {self.select(depth - 1)} }}",
        )
        simple = (
            self.triple,
            lambda: f"FILTER({self.condition(1)})",
            self.one_of(lambda: self.bind, lambda: self.values),
        )
        parts = [
            self.one_of(*simple, *(nested if depth else ())) for _ in range(self.rng.randrange(depth + 2))
        ]
        parts.insert(self.pick([0, 0, 0, len(parts)]), self.triple())
        return f"{{ {' '.join(parts)} }}"

    def select(self, depth):
        keys, where = " ".join(self.rng.sample(VARIABLES, self.pick([1, 2]))), self.group(depth)
        self.binds += 1
        argument = self.pick(["", "DISTINCT "]) + self.variable()
        aggregate = self.pick(["COUNT(*)", f"COUNT({argument})", f"SUM({argument})", f"AVG({argument})"])
        total = f"({aggregate} AS ?v{self.binds})"
        return self.pick(
            [
                f"SELECT DISTINCT {keys} {where}",
                f"SELECT {keys} {where}",
                f"SELECT {total} {where}",
                f"SELECT {keys} {total} {where} GROUP BY {keys}{self.pick(['', ' HAVING (COUNT(*) > 1)'])}",
            ]
        )

    def query(self):
        everything = " ".join([*VARIABLES, "?verb", "?v1", "?v2"])
        self.binds = 0
        return self.one_of(
            *[lambda: f"SELECT {everything} {self.group(2)}"] * 5,
            *[lambda: self.select(2)] * 3,
            lambda: f"ASK {self.group(1)}",
        )


@pytest.mark.parametrize("seed", range(int(os.environ.get("KGNEO_TEST_SEEDS", "1"))))
def test_random_queries_give_the_rows_of_pyoxigraph(loaded, seed, subtests):
    rng = random.Random(seed)
    both, queries, answered = loaded(random_graph(rng)), Queries(rng), 0
    for _ in range(20):
        with subtests.test(query := queries.query()):
            found, expected = both.rows(query)
            assert found == expected
            answered += bool(expected)
    assert answered >= 5
