import gzip
import json
import unicodedata

import pytest

from kgneo.calibration import read_known
from kgneo.errors import InputError

TABLE = """type,predicate,anchor,answer,arguable
Car,assembly,Österreich,Käfer,
Car,assembly,Österreich,"Steyr, Typ 50",no
Car,assembly,Österreich,Puch,yes
"""
ENTRY = {
    "type": "Car",
    "predicate": "assembly",
    "anchor": "Österreich",
    "answers": ["Käfer", "Steyr, Typ 50"],
    "arguable": ["Puch"],
}
SPREADSHEET = (
    "Known answers\r\n\r\nAnswer;Type;Predicate;Anchor;Note;Arguable\r\n Käfer ;Car;assembly;Österreich;;\r\n"
    ";;;;;\r\nSteyr, Typ 50;Car;assembly;Österreich;old;FALSE\r\nPuch;Car;assembly;Österreich;;TRUE\r\n"
)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("known.csv", TABLE.encode()),
        ("known.csv", TABLE.encode("utf-16")),
        ("known.csv", unicodedata.normalize("NFD", TABLE).encode()),
        ("known.txt", SPREADSHEET.encode("utf-8-sig")),
        ("known.json", json.dumps([ENTRY]).encode()),
        ("known.json.gz", gzip.compress(json.dumps([ENTRY | {"cypher": "ignored"}]).encode(), mtime=0)),
    ],
    ids=["plain", "utf-16", "decomposed", "spreadsheet", "json", "gzip"],
)
def test_every_form_gives_the_same_question(tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    (known,) = read_known(tmp_path / name)
    assert (known.type, known.predicate, known.anchor) == ("Car", "assembly", "Österreich")
    assert (known.answers, known.arguable) == ({"Käfer", "Steyr, Typ 50"}, {"Puch"})


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("k.csv", "", "neither a JSON list nor a table"),
        ("k.csv", "type,predicate,anchor,answer\n", "no question"),
        ("k.csv", TABLE + ",,,Polo\n", "line 5: the type is empty"),
        ("k.csv", TABLE + "Car,assembly,A,B,maybe\n", "line 5: arguable"),
        (
            "k.csv",
            "type,predicate,anchor,answer\nCar,assembly,A,Steyr, Typ 50\n",
            "line 2: the row does not fit",
        ),
        ("k.csv", TABLE + 'Car,assembly,A,"B\nCar,assembly,A,C\n', "does not fit"),
        ("k.json", "[{", "line 1: this is not JSON"),
        ("k.json", "[3]", 'question 1: "type"'),
        ("k.json", json.dumps([ENTRY, ENTRY | {"answers": "Käfer"}]), 'question 2: "answers"'),
        ("k.json.gz", "[]", "cannot read"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(tmp_path, name, text, message):
    (tmp_path / name).write_text(text, "utf-8")
    with pytest.raises(InputError, match=message):
        read_known(tmp_path / name)
