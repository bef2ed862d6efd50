"""pyoxigraph is the oracle: with match="literal", kgneo has to give its rows on the same file."""

import gzip
from collections import Counter

import pyoxigraph as ox
import pytest

from kgneo.graph import Graph
from kgneo.loading import load

XSD = "http://www.w3.org/2001/XMLSchema#"


def expected_cell(term):
    if not isinstance(term, ox.Literal):
        return "_:" if isinstance(term, ox.BlankNode) else term and term.value
    datatype = term.datatype.value.removeprefix(XSD)
    if datatype == "boolean":
        return term.value == "true"
    return float(term.value) if datatype in ("integer", "decimal", "double", "float", "gYear") else term.value


def comparable(cell):
    """Blank nodes have other labels, and decimals are floats."""
    if type(cell) in (int, float):
        return "number", float(f"{cell:.10g}") + 0.0
    if isinstance(cell, str) and cell.startswith("_:"):
        return "_:"
    return cell.isoformat() if hasattr(cell, "isoformat") else cell


class Both:
    def __init__(self, path, database):
        load([path], database)
        self.graph, self.store = Graph(database), ox.Store()
        data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        parser = ox.parse(data, ox.RdfFormat.TURTLE)
        self.store.extend(parser)
        self.prefixes = parser.prefixes

    def expected(self, query, columns):
        solutions = self.store.query(query, prefixes=self.prefixes)
        if isinstance(solutions, ox.QueryBoolean):
            return [[bool(solutions)]]
        assert sorted(columns) == sorted(variable.value for variable in solutions.variables)
        return [[expected_cell(solution[name]) for name in columns] for solution in solutions]

    def rows(self, query):
        """kgneo's rows and the oracle's, in order if the query ends with one."""
        result = self.graph.query(query, match="literal")
        expected = self.expected(query, result.columns)
        collected = list if "ORDER BY" in query.rpartition("}")[2] else Counter
        return [collected(tuple(map(comparable, row)) for row in rows) for rows in (result.rows, expected)]


@pytest.fixture(scope="session")
def both_of():
    return Both


@pytest.fixture
def loaded(database, tmp_path):
    def loading(turtle):
        prefixes = (
            "@prefix : <http://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n"
        )
        prefixes += f"@prefix xsd: <{XSD}> . @prefix owl: <http://www.w3.org/2002/07/owl#> .\n"
        (path := tmp_path / "graph.ttl").write_text(prefixes + turtle, "utf-8")
        return Both(path, database)

    return loading
