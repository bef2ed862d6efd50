import io
import unicodedata
from datetime import UTC, date, datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from kgneo.errors import InputError

NODES = """id,type,name,price,zip
007,Car,Käfer,1234.5,01067
NA,Car;Classic,"Coupé, ""GT"" 2",20,80331
at,Country,Österreich,,
"""
SEMICOLONS = """ID;Type;Name;price;zip
007;Car;Käfer;1.234,50;01067
NA;"Car;Classic";"Coupé, ""GT"" 2";20;80331
at;Country;Österreich;;
"""


def parquet(**columns):
    pq.write_table(pa.table(columns), file := io.BytesIO())
    return file.getvalue()


def one_column(cells, delimiter=","):
    return {
        "a.csv": f"id{delimiter}v\n" + "".join(f'{n}{delimiter}"{cell}"\n' for n, cell in enumerate(cells))
    }


@pytest.mark.parametrize(
    "content",
    [
        NODES,
        NODES.replace("\n", "\r\n").encode("utf-8-sig"),
        unicodedata.normalize("NFD", NODES).replace(" 2", "\xa02"),
        "Fleet, March\n\n# exported on Monday\n" + NODES + ",,,,\n  \n",
        NODES.replace("\n", ",\n"),
        NODES.replace(",Car", " , Car").replace(',"C', ', "C'),
        NODES + NODES,
        NODES + "Total,,,1254.5,\n",
        NODES.replace("007", '="007"'),
        f"```csv\n{NODES}```\n",
        ("sep=;\n" + SEMICOLONS).encode("cp1252"),
        SEMICOLONS.replace(";", "\t").replace("Car\tClassic", "Car|Classic").encode("utf-16"),
        parquet(
            uri=["007", "NA", "at"],
            type=[["Car"], ["Car", "Classic"], ["Country"]],
            name=pa.array(["Käfer", 'Coupé, "GT" 2', "Österreich"]).dictionary_encode(),
            price=[1234.5, 20, float("nan")],
            zip=["01067", "80331", None],
        ),
    ],
    ids=range(13),
)
def test_a_node_table_gives_the_same_graph_however_it_was_saved(staged, content):
    graph = staged({"nodes.csv": content})
    assert graph.nodes == {
        "007": {"name": "Käfer", "price": 1234.5, "zip": "01067"},
        "NA": {"name": 'Coupé, "GT" 2', "price": 20, "zip": "80331"},
        "at": {"name": "Österreich"},
    }
    assert graph.types == {"007": ["Car"], "NA": ["Car", "Classic"], "at": ["Country"]}


@pytest.mark.parametrize(
    "content",
    [
        "subject,predicate,object\n1,p,id\n2,p,1\n1,p,id",
        "Tail|Relation|Head\nid|p|1\n1|p|2",
        "Source,Target,Type,Id,Weight\n1,id,p,0,1.5\n2,1,p,1,2",
        "Source,Target,Type,Label\n1,id,Directed,p\n2,1,Directed,p",
        "id,source,target,label\n8,1,id,p\n9,2,1,p",
        "id,from,to,label\n8,1,id,p\n9,2,1,p",
        "start_id,end_id,rel_type\n1,id,p\n2,1,p",
        "from,to,type,source\n1,id,p,census\n2,1,p,census",
        "node1,label,node2\n1,p,id\n2,p,1",
        "'subject','predicate','object'\n'1','p','id'\n'2','p','1'",
        "1\tp\tid\n2\tp\t1\n",
        "2\n2\tp\t1\n1\tp\tid\n",
        "<1>\t<http://example.org/p>\t<id>\n<2>\tp\t<1>\n",
        parquet(head=[1.0, 2.0], relation=["p", "p"], tail=["id", "1"]),
    ],
    ids=range(14),
)
def test_every_shape_of_edge_table_is_read(staged, content):
    assert [edge[:3] for edge in staged({"edges": content}).edges] == [("1", "p", "id"), ("2", "p", "1")]


def test_a_quote_in_a_file_without_a_header_swallows_no_line(staged):
    graph = staged({"train.txt": 'a\tsize\t"12 inch\nb\tsize\t7"\n"Weird Al" Y\tsize\tc\n'})
    assert graph.edges == [('"Weird Al" Y', "size", "c"), ("a", "size", '"12 inch'), ("b", "size", '7"')]


def test_a_quote_between_tabs_swallows_no_row(staged):
    assert staged({"a.tsv": 'id\tsize\na\t"12\nb\t7"\nc\t"two\nlines"'}).column("size") == [
        '"12',
        '7"',
        "two\nlines",
    ]


@pytest.mark.parametrize(
    ("cells", "delimiter", "values"),
    [
        (["1", "-2", "NA", "n/a"], ",", [1, -2, None, "n/a"]),
        (["1.234", "2"], ",", [1.234, 2.0]),
        (["1,234", "2,000.5", "12,34,567"], ",", [1234.0, 2000.5, 1234567.0]),
        (["1,234", "2,5"], ",", [1.234, 2.5]),
        (["1.234", "1.000.000"], ";", [1234, 1000000]),
        (["1.234", "0.125"], ";", [1.234, 0.125]),
        (["1\u202f234,5", "1'000", "1,5E3"], ";", [1234.5, 1000.0, 1500.0]),
        (["$1,200.50", "($3.00)", "\u22124", "5-"], ",", [1200.5, -3.0, -4.0, -5.0]),
        (["$1", "2 €"], ",", ["$1", "2 €"]),
        (["9007199254740993", "99999999999999999999"], ",", [2**53 + 1, "99999999999999999999"]),
        (["911", "Golf", "NA"], ",", ["911", "Golf", "NA"]),
        (["05", "2,5"], ";", [5.0, 2.5]),
        (["TRUE", "false"], ",", [True, False]),
        (
            ["2024-02-01", "2024/2/1", "1.2.2024", "1 Feb 2024", "February 1st, 2024"],
            ",",
            [date(2024, 2, 1)] * 5,
        ),
        (["01/02/2024", "13/02/2024"], ",", [date(2024, 2, 1), date(2024, 2, 13)]),
        (
            ["01/02/2024", "02/13/2024", "02/30/2024"],
            ",",
            [date(2024, 1, 2), date(2024, 2, 13), "02/30/2024"],
        ),
        (["2024-02-01 00:00:00"], ",", [date(2024, 2, 1)]),
        (["2/13/2024 1:05 PM"], ",", [datetime(2024, 2, 13, 13, 5)]),
        (["2024-02-01T10:00:00Z"], ",", [datetime(2024, 2, 1, 10, tzinfo=UTC)]),
    ],
)
def test_a_column_is_typed_by_what_its_cells_show(staged, cells, delimiter, values):
    assert repr(staged(one_column(cells, delimiter)).column("v")) == repr(values)


@pytest.mark.parametrize(
    ("cells", "delimiter", "option", "readings"),
    [
        (["5", "1.234"], ";", "decimal", {".": 1.234, ",": 1234}),
        (["5", "1,234"], ",", "decimal", {".": 1234, ",": 1.234}),
        (["1.5", "2,5"], ";", "decimal", {".": "2,5", ",": 2.5}),
        (["", "01/02/2024"], ",", "dates", {"dmy": date(2024, 2, 1), "mdy": date(2024, 1, 2)}),
    ],
)
def test_an_ambiguous_column_is_refused_with_the_option_that_settles_it(
    staged, cells, delimiter, option, readings
):
    with pytest.raises(InputError, match=f'a.csv, line 3: .*"{cells[1]}".*--{option}'):
        staged(one_column(cells, delimiter))
    for choice, value in readings.items():
        assert staged(one_column(cells, delimiter), **{option: choice}).column("v")[1] == value


def test_a_list_between_commas_does_not_settle_the_decimal_mark(staged):
    with pytest.raises(InputError, match="--decimal"):
        staged({"a.csv": 'id,floors,weight\na,"1,2",1.234'})


def test_one_column_settles_another(staged):
    node = staged({"a.csv": "id;seats;price;from;until\na;1.200;2,5;01/02/2024;31/12/2024"}).nodes["a"]
    assert (node["seats"], node["from"]) == (1200, date(2024, 2, 1))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('id,note\n\na,"two\nlines"\nb,1,2\nc,3\n', "line 5: the row has 3 cells, not 2"),
        ("id,type,price\na,Car,1\nb,2\nc,Car,3\n", "line 3: the row has 2 cells, not 3"),
        ('id,note\na,x\nb,"open\nc,y\n', "line 3: a quote"),
        ('id,note\n\na,"two\nlines"\n,\n,lost\nc,3\n', 'line 6: the column "id" is empty'),
        (f"id,note\na,1\n{'b' * 9000},2\nc,3", "line 3: .* longer than the limit"),
        (":ID,n:int\na,1\nb,1.5\nc,2", 'line 3: "1.5" does not fit'),
        (parquet(id=["a", None, "c"], v=[1, 2, 3]), 'row 2: the column "id" is empty'),
    ],
    ids=range(7),
)
def test_a_bad_row_is_refused_or_skipped_by_its_line(staged, content, words):
    with pytest.raises(InputError, match=f"a.csv, {words}.*--skip-bad"):
        staged({"a.csv": content})
    graph = staged({"a.csv": content}, skip_bad=True)
    assert sorted(graph.nodes) == ["a", "c"]
    assert graph.warnings.count("skipped") == 1


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("key,colour\n1,red", "no header that kgneo knows"),
        ("id,v,v\n1,2,3", 'columns are headed "v"'),
        (":ID,price:money\n1,2", "price:money"),
        (":START_ID,:TYPE\n1,p", ":END_ID"),
        ("id," + ",".join(f"c{n}" for n in range(10_000)), "10,001 columns"),
        (parquet(key=[1]), "has the columns"),
        (parquet(id=[1])[:-9], "damaged or cut short"),
    ],
    ids=range(7),
)
def test_a_table_of_no_known_shape_is_refused(staged, content, words):
    with pytest.raises(InputError, match=f"a.csv.*{words}"):
        staged({"a.csv": content})


def test_likely_slips_are_reported(staged):
    nodes, edges = "id,type\n1,Car\n2,CAR\n", "source,type,target,since\n1.0,tows,2,1999\n"
    warnings = staged({"nodes.csv": nodes, "edges.csv": edges}).warnings
    for words in (
        '"CAR" and "Car"',
        'ids are text, so "1.0"',
        "no node table of this load has: 1",
    ):
        assert words in warnings


def test_parquet_keeps_its_types(staged):
    content = parquet(
        id=[7],
        small=pa.array([0.1], pa.float32()),
        exact=[Decimal("1.50")],
        huge=pa.array([2**64 - 1], pa.uint64()),
        day=[date(2024, 2, 1)],
        midnight=pa.array([datetime(2024, 2, 1)], pa.timestamp("ns")),
        moment=[datetime(2024, 2, 1, 10, tzinfo=UTC)],
        several=[[3, None, 1]],
        size=[{"width": 2}],
        picture=[b"\xff"],
    )
    graph = staged({"a.parquet": content})
    assert graph.nodes["7"] == {
        "name": "7",
        "small": 0.1,
        "exact": 1.5,
        "huge": str(2**64 - 1),
        "day": date(2024, 2, 1),
        "midnight": date(2024, 2, 1),
        "moment": datetime(2024, 2, 1, 10, tzinfo=UTC),
        "several": [1, 3],
        "size.width": 2,
    }
    assert '"picture"' in graph.warnings


def test_neo4j_import_files_keep_their_groups_and_types(staged):
    graph = staged(
        {
            "films.csv": "filmId:ID(Film){id-type:int},name,gross:float,years:int[],"
            "out:datetime,x:IGNORE,:LABEL\n"
            "1,Heat,1.234,2001;1995,1995-12-15T10:00,no,Film;Crime\n",
            "people_header.csv": "key:id(Person){label:Person},alive:boolean\n",
            "people-part1.csv": "1,true\n",
            "DIRECTED.csv": ":START_ID(Person),:END_ID(Film)\n1,1\n",
        }
    )
    assert graph.nodes == {
        "Film:1": {
            "name": "Heat",
            "filmId": 1,
            "gross": 1.234,
            "years": [1995, 2001],
            "out": datetime(1995, 12, 15, 10, tzinfo=UTC),
        },
        "Person:1": {"name": "Person:1", "key": "1", "alive": True},
    }
    assert graph.types == {"Film:1": ["Crime", "Film"], "Person:1": ["Person"]}
    assert graph.edges == [("Person:1", "DIRECTED", "Film:1")]


def test_the_papers_entity_and_edge_files_are_read(staged):
    graph = staged(
        {
            "a.txt": "0\tGermany\tCountry\n1\tAudi_TT\tAutomobile\n",
            "b.txt": "1\t0\tAudi\tassembly\tGermany\n2\t0\tKäfer\tassembly\tGermany\n",
        }
    )
    assert graph.column("name") == ["Germany", "Audi_TT", "Käfer"]
    assert graph.types == {"0": ["Country"], "1": ["Automobile"], "2": []}
    assert graph.edges == [("1", "assembly", "0"), ("2", "assembly", "0")]


def test_three_columns_that_may_be_entities_or_edges_need_the_format(staged):
    files = {"a.txt": "1\tlikes\tTea\n2\tlikes\tRum\n3\thates\tTea\n"}
    with pytest.raises(InputError, match="--format triples or --format paper"):
        staged(files)
    assert len(staged(files, format="triples").edges) == 3
    assert staged(files, format="paper").types["2"] == ["Rum"]


def test_edges_keep_their_attributes_and_differ_by_them(staged):
    graph = staged({"a.csv": "source,target,name,km\na,b,E4,1\na,b,E4,2\na,b,,\na,b,E4,2\n"})
    assert graph.edges == [
        ("a", "a", "b"),
        ("a", "a", "b", {"km": 1, "name": "E4"}),
        ("a", "a", "b", {"km": 2, "name": "E4"}),
    ]
    assert "lists again with the same attributes, kept once: 1," in graph.warnings
    assert 'edges are called "a"' in graph.warnings


@pytest.mark.parametrize(
    "content",
    [
        ":START_ID,:END_ID,:TYPE,km:int,via:string[]\na,b,p,7,x;y",
        "~from,~to,~label,km:Int(single),via:String[]\na,b,p,7,x;y",
        '_start,_end,_type,km,via\na,b,p,7,"[""x"",""y""]"',
        parquet(head=["a"], relation=["p"], tail=["b"], km=[7], via=[["x", "y"]]),
    ],
    ids=range(4),
)
def test_every_kind_of_table_gives_edges_their_attributes(staged, content):
    assert staged({"edges": content}).edges == [("a", "p", "b", {"km": 7, "via": ["x", "y"]})]


def test_start_and_end_are_the_ends_of_edges_only_if_they_hold_ids(staged):
    nodes = {"nodes.csv": "id,type\n1,Town\n2,Town"}
    assert staged(nodes | {"road.csv": "id,start,end\nr,1,2"}).edges == [("1", "road", "2", {"id": "r"})]
    graph = staged(nodes | {"genes.csv": "id,start,end\ng,100,200"})
    assert (graph.edges, graph.nodes["g"]["end"]) == ([], 200)
    assert "nodes, since start and end" in graph.assumed


@pytest.mark.parametrize(
    "lines",
    [
        ["Coupe Sweden madeIn", "Van Sweden madeIn", "Sweden Europe partOf"],
        ["madeIn Coupe Sweden", "madeIn Van Sweden", "partOf Sweden Europe"],
    ],
)
def test_triples_without_a_header_may_have_their_predicates_in_any_column(staged, lines):
    graph = staged({"train.txt": "\n".join(lines).replace(" ", "\t")})
    assert graph.edges == [
        ("Coupe", "madeIn", "Sweden"),
        ("Sweden", "partOf", "Europe"),
        ("Van", "madeIn", "Sweden"),
    ]
    assert "--order" in graph.warnings


def test_numbered_triples_say_that_their_order_is_a_guess(staged):
    files = {"train2id.txt": "3\n0\t1\t0\n1\t2\t0\n2\t3\t0\n"}
    assert "--order" in staged(files).warnings
    assert staged(files, order="sop").edges == [("0", "0", "1"), ("1", "0", "2"), ("2", "0", "3")]


@pytest.mark.parametrize(
    "content",
    [
        "id,note\na,'O''Hare, \"Ann\"'\nb,'x'\n",
        'id,note\na,"O\'Hare, \\"Ann\\""\nb,"x"\n',
    ],
)
def test_other_ways_of_quoting_are_read(staged, content):
    assert staged({"a.csv": content}).column("note") == ['O\'Hare, "Ann"', "x"]


def test_a_few_cells_in_single_quotes_keep_them(staged):
    notes = ["'Heroes'", "Low", "Lodger"]
    assert (
        staged({"a.csv": "id,note\n" + "".join(f"{n},{n_}\n" for n, n_ in enumerate(notes))}).column("note")
        == notes
    )


def test_a_row_may_lack_its_last_empty_cells_unless_the_file_was_cut(staged):
    graph = staged({"a.tsv": "id\ttype\tprice\tnote\na\tCar\t1\tx\nb\tCar\t2\nc\tVan\n"})
    assert (graph.column("price"), graph.types["c"]) == ([1, 2, None], ["Van"])
    assert "rows without their last cells, which were taken as empty: 2" in graph.warnings
    with pytest.raises(InputError, match="line 3: the row has 2 cells"):
        staged({"a.csv": "id,price,note\na,100,x\nb,1"})


def test_apocs_table_holds_nodes_and_edges(staged):
    graph = staged(
        {
            "all.csv": '"_id","_labels","name","km","_start","_end","_type","km"\n'
            '"0",":Car:Old","Coupe","5",,,,\n"1","","Sweden","",,,,\n,,,,"0","1","madeIn","2.5"\n'
        }
    )
    assert graph.nodes == {"0": {"name": "Coupe", "km": 5}, "1": {"name": "Sweden"}}
    assert (graph.types["0"], graph.edges) == (["Car", "Old"], [("0", "madeIn", "1", {"km": 2.5})])


def test_gremlins_tables_keep_parallel_edges_by_their_ids(staged):
    graph = staged(
        {
            "v.csv": "~id,~label,name:String,code:String,open:Date,big:Bool\n"
            "1,airport;hub,Oslo,007,1998-10-08,true",
            "e.csv": "~id,~from,~to,~label\n8,1,1,route\n9,1,1,route",
        }
    )
    assert graph.nodes == {"1": {"name": "Oslo", "code": "007", "open": date(1998, 10, 8), "big": True}}
    assert graph.types["1"] == ["airport", "hub"]
    assert graph.edges == [("1", "route", "1", {"id": "8"}), ("1", "route", "1", {"id": "9"})]
