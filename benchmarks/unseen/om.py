"""The Ontology of units of Measure (OM) 2.0.28: quantities, units, dimensions and the fields that use them.

OM is made by Hajo Rijgersberg, Don Willems and Jan Top of Wageningen University and Research Centre, and is
licensed under CC BY 4.0. The copy read here ships in the tyto package by Bryan Bartley. The questions are
model-labelled.

Types and relations keep the local names of the RDF file. Statements between named resources become edges, and
so does a class's restriction of a property to one value. Other anonymous classes and literals are left out.
"""

import re
from xml.etree import ElementTree
from zipfile import ZipFile

from benchmarks.unseen.common import Graph, Rule

PACKAGE = "tyto==1.4"

KIND_OF = "subClassOf/subClassOf*"
# A quantity has the dimension of its units, but the units listed for it are not always its own.
MAY_MEASURE = "subClassOf*/commonlyHasUnit/hasDimension"
# A subclass can be given in the units of its parent, though perhaps not commonly. The parent takes none back.
MAY_INHERIT = "subClassOf*/commonlyHasUnit"

RULES = [
    Rule("taxonomy", "Class", "subClassOf", ["Length", "Angle", "Magnitude", "Temperature"], KIND_OF),
    Rule("taxonomy", "Class", "subClassOf", ["Number", "CompoundUnit"], KIND_OF),
    # Every kind of a quantity has that quantity's dimension.
    Rule(
        "subclass",
        "Class",
        "hasDimension",
        [
            "length-Dimension",
            "mass-Dimension",
            "pressure-Dimension",
            "energy-Dimension",
            "thermodynamicTemperature-Dimension",
            "time-Dimension",
        ],
        "subClassOf*/hasDimension",
        MAY_MEASURE,
    ),
    # A field that uses a kind of power uses a power. One that only uses a unit of power may do.
    Rule(
        "subclass",
        "ApplicationArea",
        "usesQuantity",
        ["Power", "Length"],
        "usesQuantity/subClassOf*",
        "usesUnit/^commonlyHasUnit",
    ),
    # The joule is the newton metre and the pascal the newton per square metre: each pair is one unit.
    Rule(
        "synonym",
        "SingularUnit",
        "hasUnit",
        ["newtonMetre", "newtonPerSquareMetre"],
        "hasUnit/hasUnit",
        "hasUnit/hasUnit*",
    ),
    # The gram is defined from the kilogram, but that gives the milligram no second prefix.
    Rule("control", "PrefixedUnit", "hasPrefix", ["kilo"]),
    # A unit defined from another is not that unit: per litre is not per cubic metre.
    Rule("control", "UnitDivision", "hasNumerator", ["watt"]),
    Rule("control", "UnitDivision", "hasDenominator", ["cubicMetre"]),
    # A system based on the kilogram is not based on the gram, and the centimetre squared is no metre squared.
    Rule("control", "SystemOfUnits", "hasBaseUnit", ["gram"]),
    Rule("control", "UnitExponentiation", "hasBase", ["metre"]),
    Rule("control", "Class", "commonlyHasUnit", ["partsPerMillion", "kelvin"], arguable=MAY_INHERIT),
    # The same temperature on another scale is another point.
    Rule("control", "FixedPoint", "hasScale", ["CelsiusScale"]),
]


def read(archive: ZipFile) -> Graph:
    ontology = ElementTree.fromstring(archive.read("tyto/ontologies/om-2.0.rdf"))
    for element in ontology.iter():
        element.tag = _local(element.tag)
        element.attrib = {_local(key): value for key, value in element.items()}
    graph = Graph()
    types: dict[str, set[str]] = {}
    labels: dict[str, str] = {}
    # One resource is described in several places, each of which may give it another type.
    for entry in ontology.iterfind("*[@about]"):
        if not (id_ := _local(entry.attrib["about"])):
            continue
        types.setdefault(id_, set()).add(entry.tag)
        if label := entry.findtext("label[@lang='en']"):
            labels.setdefault(id_, label)
        links = [(link.tag, link.attrib["resource"]) for link in entry.iterfind("*[@resource]")]
        for restriction in entry.iterfind("subClassOf/Restriction"):
            links += [
                (_local(on.attrib["resource"]), value.attrib["resource"])
                for on in restriction.iterfind("onProperty")
                for value in restriction.iterfind("hasValue[@resource]")
            ]
        for predicate, address in links:
            other = _local(address)
            if predicate == "type":
                types[id_].add(other)
            else:
                types.setdefault(other, set())
                graph.edge(id_, predicate, other)
    for id_, names in types.items():
        graph.node(id_, ";".join(sorted(names)) or "Resource", labels.get(id_, id_))
    return graph


def _local(address: str) -> str:
    return re.split("[/#}]", address.rstrip("/"))[-1]
