"""The EPSG Geodetic Parameter Dataset v11.022, a relational database of coordinate reference systems (CRS).

The dataset is made and owned by the International Association of Oil & Gas Producers (IOGP), and is free to
use and pass on with credit under the EPSG terms of use (https://epsg.org/terms-of-use.html). The tables read
here are those of PROJ 9.5.1, by the PROJ contributors under the MIT licence, as they ship in the pyproj
package. The questions are model-labelled.

A row is a node with the type of its table. A foreign key is an edge named after its column, less `_code`, and
a row of a link table is an edge named after the table. The rows of other authorities than EPSG are left out.
"""

import sqlite3
from contextlib import closing
from zipfile import ZipFile

from benchmarks.unseen.common import Graph, Rule

PACKAGE = "pyproj==3.7.1"

CRS = "geodetic_crs projected_crs vertical_crs compound_crs"
OPERATIONS = (
    "conversion_table helmert_transformation_table grid_transformation other_transformation"
    " concatenated_operation"
)
TABLES = (
    f"{CRS} {OPERATIONS} geodetic_datum vertical_datum ellipsoid prime_meridian coordinate_system axis"
    " unit_of_measure conversion_method coordinate_operation_method extent scope"
)
# Keys that the schema does not declare, since they may point to one of several tables.
UNDECLARED = {
    "horiz_crs": CRS,
    "source_crs": CRS,
    "target_crs": CRS,
    "method": "coordinate_operation_method conversion_method",
}
# A link table, its two columns, and the tables that they point to.
LINKS = [
    ("geodetic_datum_ensemble_member", "ensemble", "member", "geodetic_datum"),
    ("vertical_datum_ensemble_member", "ensemble", "member", "vertical_datum"),
    ("concatenated_operation_step", "operation", "step", OPERATIONS),
]

DATUM = "geodetic_crs/datum"
REALISES = "^geodetic_datum_ensemble_member"

RULES = [
    # NAD27, Pulkovo 1942.
    Rule("chain", "projected_crs", "datum", ["geodetic_datum:6267", "geodetic_datum:6284"], DATUM),
    # Clarke 1866, Bessel 1841.
    Rule("chain", "projected_crs", "ellipsoid", ["ellipsoid:7008", "ellipsoid:7004"], f"{DATUM}/ellipsoid"),
    # International 1924.
    Rule("chain", "geodetic_crs", "ellipsoid", ["ellipsoid:7022"], "datum/ellipsoid"),
    # Paris, Ferro.
    Rule("chain", "projected_crs", "prime_meridian", ["prime_meridian:8903"], f"{DATUM}/prime_meridian"),
    Rule("chain", "geodetic_crs", "prime_meridian", ["prime_meridian:8909"], "datum/prime_meridian"),
    # Albers equal area, oblique stereographic.
    Rule(
        "chain",
        "projected_crs",
        "method",
        ["conversion_method:9822", "conversion_method:9809"],
        "conversion/method",
    ),
    # NAVD88, then ETRS89. A compound CRS has the datums of both its parts.
    Rule("part", "compound_crs", "datum", ["vertical_datum:5103"], "vertical_crs/datum"),
    Rule(
        "part",
        "compound_crs",
        "datum",
        ["geodetic_datum:6258"],
        f"horiz_crs/datum horiz_crs/{DATUM}",
        f"horiz_crs/datum/{REALISES} horiz_crs/{DATUM}/{REALISES}",
    ),
    # NAD83. A compound CRS is built on it directly or by way of a projection.
    Rule("part", "compound_crs", "geodetic_crs", ["geodetic_crs:4269"], "horiz_crs horiz_crs/geodetic_crs"),
    # The US survey foot, then the foot. The unit of a CRS is that of its axes.
    Rule(
        "chain",
        "projected_crs",
        "uom",
        ["unit_of_measure:9003"],
        "coordinate_system/^coordinate_system/uom",
    ),
    Rule(
        "chain", "vertical_crs", "uom", ["unit_of_measure:9002"], "coordinate_system/^coordinate_system/uom"
    ),
    # Utah's central zone.
    Rule("chain", "projected_crs", "extent", ["extent:2257"], "^object/extent"),
    # Geocentric translations. An operation of several steps uses the method of each.
    Rule(
        "part",
        "concatenated_operation",
        "method",
        ["coordinate_operation_method:9603"],
        "concatenated_operation_step/method",
    ),
    # Krassowsky 1940, then Paris.
    Rule("control", "geodetic_datum", "ellipsoid", ["ellipsoid:7024"]),
    Rule("control", "geodetic_datum", "prime_meridian", ["prime_meridian:8903"]),
    # GDA94. A transformation to it, or a projection shared with it, does not base a CRS on it.
    Rule("control", "projected_crs", "geodetic_crs", ["geodetic_crs:4283"], "", f"{DATUM}/^datum"),
    # From ED50, then to ETRS89. The opposite direction is another question.
    Rule("control", "helmert_transformation_table", "source_crs", ["geodetic_crs:4230"]),
    Rule(
        "control",
        "helmert_transformation_table",
        "target_crs",
        ["geodetic_crs:4258"],
        "",
        "target_crs/datum/^datum",
    ),
    # NN2000 height.
    Rule("control", "compound_crs", "vertical_crs", ["vertical_crs:5941"], "", "vertical_crs/datum/^datum"),
    # Colombia urban.
    Rule("control", "conversion_table", "method", ["conversion_method:1052"]),
    # The WGS 84 ensemble. Whether one of its realisations counts as it is a matter of taste.
    Rule(
        "control",
        "geodetic_crs",
        "datum",
        ["geodetic_datum:6326"],
        "",
        f"datum/{REALISES}",
    ),
]


def read(archive: ZipFile) -> Graph:
    graph = Graph()

    def find(tables: str, row: sqlite3.Row, column: str) -> list[str]:
        """The node that a key points to, if it is in the graph."""
        ids = (f"{table}:{row[f'{column}_code']}" for table in tables.split())
        return [id_ for id_ in ids if id_ in graph.nodes and row[f"{column}_auth_name"] == "EPSG"][:1]

    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(archive.read("pyproj/proj_dir/share/proj/proj.db"))
        database.row_factory = sqlite3.Row
        rows = {
            table: database.execute(f"SELECT * FROM {table} WHERE auth_name = 'EPSG'").fetchall()
            for table in TABLES.split()
        }
        for table in rows:
            column = {"scope": "scope", "coordinate_system": "type"}.get(table, "name")
            for row in rows[table]:
                graph.node(f"{table}:{row['code']}", table, row[column])
        for table in rows:
            columns = rows[table][0].keys()
            keys = {key: to for key, to in UNDECLARED.items() if f"{key}_code" in columns}
            for key in database.execute(f"PRAGMA foreign_key_list({table})"):
                if key["from"].endswith("_code"):
                    keys[key["from"].removesuffix("_code")] = key["table"]
            for row in rows[table]:
                for column, tables in keys.items():
                    for target in find(tables, row, column):
                        graph.edge(f"{table}:{row['code']}", column, target)
        for table, left, right, tables in LINKS:
            for row in database.execute(f"SELECT * FROM {table}"):
                for source, target in zip(find(tables, row, left), find(tables, row, right), strict=False):
                    graph.edge(source, table, target)
        for row in database.execute("SELECT rowid, * FROM usage"):
            table = row["object_table_name"]
            for object_ in find(f"{table} {table}_table", row, "object"):
                usage = graph.node(f"usage:{row['rowid']}", "usage", f"usage {row['rowid']}")
                graph.edge(usage, "object", object_)
                for column in ("extent", "scope"):
                    for target in find(column, row, column):
                        graph.edge(usage, column, target)
    return graph
