from datetime import date

import pytest

from kgneo.errors import InputError
from kgneo.loading import load

SHOP = {
    "products.csv": "productID,productName,supplierID,categoryID,unitPrice\n"
    "1,Tea,7,1,18.00\n2,Salt,7,NULL,2.50\n",
    "categories.csv": "categoryID,categoryName\n1,Drinks\n",
    "suppliers.csv": "SupplierID,CompanyName,Address,Region,Fax\n"
    "7,Leaf,24, Tea Lane,NULL,1\n8,Rock,Pit 2,N,2\n",
    "orders.csv": "orderID,placed,shipVia\n1,2024-01-05 00:00:00.000,7\n",
    "order-details.csv": "orderID,productID,quantity\n1,1,2\n1,2,4\n",
}
PEOPLE = {"people.csv": "id,type,name,age\n1,Person,Ann,30\n2,Person,Bob,40\n"}
CITIES = {"cities.csv": "id,type,name,population\n1,City,Oslo,700\n2,City,Rome,2800\n"}


@pytest.fixture
def mapped(staged, write):
    return lambda files, text: staged(files, map=write({"map.toml": text})[0])


def test_an_export_loads_by_its_keys(staged):
    graph = staged(SHOP)
    assert graph.types == {uri: [uri.partition(":")[0]] for uri in graph.nodes}
    assert graph.nodes["Product:2"] == {
        "name": "Salt",
        "productID": 2,
        "productName": "Salt",
        "supplierID": 7,
        "unitPrice": 2.5,
    }
    assert graph.nodes["Supplier:7"] == {
        "name": "Leaf",
        "SupplierID": 7,
        "CompanyName": "Leaf",
        "Address": "24, Tea Lane",
        "Fax": 1,
    }
    assert graph.nodes["Order:1"]["placed"] == date(2024, 1, 5)
    assert graph.edges == [
        ("Order:1", "order-details", "Product:1", {"quantity": 2}),
        ("Order:1", "order-details", "Product:2", {"quantity": 4}),
        ("Product:1", "category", "Category:1"),
        ("Product:1", "supplier", "Supplier:7"),
        ("Product:2", "supplier", "Supplier:7"),
    ]
    assert (
        'Product, by its key productID; named by productName; supplierID is the edge "supplier"'
        in graph.assumed
    )
    assert staged(dict(reversed(SHOP.items()))) == graph


@pytest.mark.parametrize(
    ("owners", "pets"),
    [
        ("id,name\n1,Ann\n", "id,name,owner_id\n1,Rex,1\n2,Tom,\n"),
        ("ownerid,name\n1,Ann\n", "petid,name,ownerid\n1,Rex,1\n2,Tom,\n"),
        ("Owner ID;name\n1;Ann\n", "Pets, by number\n\nPet ID;name;owner ID\n1;Rex;1.0\n2;Tom;NA\n"),
    ],
)
def test_keys_may_be_spelt_in_many_ways(staged, owners, pets):
    graph = staged({"owners.csv": owners, "dbo.pets_2024.csv": pets})
    assert {uri: node["name"] for uri, node in graph.nodes.items()} == {
        "Owner:1": "Ann",
        "Pet:1": "Rex",
        "Pet:2": "Tom",
    }
    assert graph.edges == [("Pet:1", "owner", "Owner:1")]


def test_a_key_may_look_like_a_missing_value_and_a_foreign_key_may_have_a_role(staged):
    graph = staged({"countries.csv": "countryID\nNA\n", "trips.csv": "tripID,homeCountryID\n1,NA\n"})
    assert graph.edges == [("Trip:1", "homeCountry", "Country:NA")]


def test_rows_without_a_key_are_entities_of_their_own(staged):
    graph = staged({"shops.csv": "shopID,name\n1,A\n", "sales.csv": "shopID,sum\n1,5\n1,5\n"})
    sales = [uri for uri, types in graph.types.items() if types == ["Sale"]]
    assert [graph.nodes[uri]["sum"] for uri in sales] == [5, 5]
    assert graph.edges == [(uri, "shop", "Shop:1") for uri in sorted(sales)]


def test_a_link_table_needs_its_tables(staged):
    with pytest.raises(InputError, match=r"none is its key or another table's.*--map"):
        staged({"order-details.csv": SHOP["order-details.csv"]})


def test_a_mapping_file_overrules_what_is_assumed(mapped):
    graph = mapped(
        SHOP | {"staff.csv": "no,called,boss,photo\n1,Ann,,x\n2,Bob,1,y\n"},
        """
        [staff]
        type = "Employee"
        key = "no"
        name = "called"
        edges = {boss = {type = "Employee", predicate = "reportsTo"}}
        ignore = ["photo"]
        ["orders.csv"]
        edges = {shipVia = "Supplier"}
        [products]
        attributes = ["supplierID", "categoryID"]
        [order-details]
        from = "productID"
        to = "orderID"
        predicate = "soldIn"
        [absent]
        """,
    )
    assert graph.nodes["Employee:2"] == {"name": "Bob", "no": 2, "called": "Bob", "boss": 1}
    assert [edge[:3] for edge in graph.edges] == [
        ("Employee:2", "reportsTo", "Employee:1"),
        ("Order:1", "shipVia", "Supplier:7"),
        ("Product:1", "soldIn", "Order:1"),
        ("Product:2", "soldIn", "Order:1"),
    ]
    assert 'the table "absent", which is not in this load' in graph.warnings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[products", "is not TOML"),
        ('[products]\nkee = "a"', 'did you mean "key"'),
        ('[products]\nkey = "productNo"', 'no column "productNo"; did you mean "product'),
        ("[products]\nignore = 5", "has to be a list"),
        ('[products]\nfrom = "productID"', "both from and to"),
        ("[products]\nedges = {supplierID = 5}", "write the edge"),
        ('type = "Product"', "belongs under its table"),
    ],
)
def test_a_wrong_mapping_file_is_refused(mapped, text, words):
    with pytest.raises(InputError, match=words):
        mapped(SHOP, text)


def test_ids_that_collide_are_refused_and_each_way_out_works(staged, mapped):
    with pytest.raises(
        InputError, match=r'"1" is "Person" with "name" "Ann" in .*people.csv, and .*cities.csv'
    ):
        staged(PEOPLE | CITIES)
    assert staged(PEOPLE | CITIES, merge_ids=True).types["1"] == ["City", "Person"]
    graph = mapped(
        PEOPLE | CITIES | {"edges.csv": "source,type,target\n1,livesIn,2\n"},
        'people.type = "Person"\ncities.type = "City"\nedges.edges = {source = "Person", target = "City"}',
    )
    assert graph.column("name") == ["Oslo", "Rome", "Ann", "Bob"]
    assert graph.edges == [("Person:1", "livesIn", "City:2")]


@pytest.mark.parametrize(
    ("other", "warning"),
    [
        ("id,type,height\n1,Person,170\n", ""),
        ("id,type,name\n1,Driver,Ann\n", "ids with different types in several rows, taken as one: 1"),
        ("id,name\n1,Oslo\n", "ids with different names in several rows, taken as one: 1"),
    ],
)
def test_tables_that_may_describe_one_entity_are_merged_with_a_word(staged, other, warning):
    assert staged(PEOPLE | {"other.csv": other}).warnings.partition(", such as")[0] == warning


def test_ids_that_collide_with_an_earlier_load_are_refused(database, write, staged, stored):
    load(write(PEOPLE), database)
    with pytest.raises(InputError, match=r"people.csv, and .*cities.csv.*--merge-ids"):
        load(write(CITIES), database)
    assert stored(database) == staged(PEOPLE)
    assert '"Ann", now "Oslo"' in str(load(write({"more.csv": "id,name\n1,Oslo\n"}), database).warnings)


def test_tables_may_come_in_several_loads_and_a_foreign_key_is_replaced(database, write, staged, stored):
    for name in ("categories.csv", "suppliers.csv", "products.csv", "orders.csv", "order-details.csv"):
        load(write({name: SHOP[name]}), database)
    assert stored(database) == staged(SHOP)
    changed = {"products.csv": SHOP["products.csv"].replace("Tea,7", "Tea,8")}
    load(write(changed), database)
    assert stored(database) == staged(SHOP | changed)


def test_a_dry_run_shows_what_is_assumed_and_writes_nothing(cli, cypher, write):
    result = cli("load", *write(SHOP), "--dry-run")
    assert result.stdout.splitlines()[:2] == ["Read 5 files, and wrote nothing:", "  6 entities of 4 types"]
    assert 'edges "order-details", from Order in orderID to Product in productID' in result.stdout
    assert cypher("MATCH (n) RETURN n") == []


@pytest.mark.parametrize("header", ["source,target", "from_person_id,to_person_id", "person1ID,person2ID"])
def test_a_table_may_link_another_to_itself(staged, header):
    graph = staged({"people.csv": "personID\n1\n2\n", "knows.csv": f"{header}\n1,2\n"})
    assert graph.edges == [("Person:1", "knows", "Person:2")]


def test_an_edge_table_whose_ends_fit_several_tables_needs_the_mapping(staged):
    with pytest.raises(InputError, match=r"may start at Category or Order or Product.*--map"):
        staged(SHOP | {"edges.csv": "source,type,target\n1,p,1\n"})
