"""Folders, archives and workbooks."""

import io
import tarfile
import zipfile
from datetime import date

import openpyxl
import pytest

from kgneo.errors import InputError
from kgneo.loading import containers, load

FILES = {"data/nodes.csv": b"id,type\n1,Car\n2,Land\n", "data/edges.csv": b"source,type,target\n1,in,2\n"}
CLUTTER = {
    "README.md": b"| id | name |\n| 9 | x |",
    "notes.txt": b"Hello",
    "__MACOSX/._a": b"\0",
    ".DS_Store": b"\0",
}


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w:gz") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            if isinstance(content, str):
                entry.type, entry.linkname, content = tarfile.SYMTYPE, content, b""
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return data.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize("pack", [zipped, tarred, lambda files: zipped({"inner.tgz": tarred(files)})])
def test_an_archive_gives_its_data_and_names_the_rest(staged, pack):
    graph = staged({"download": pack(FILES | CLUTTER)})
    assert (graph.types, graph.edges) == ({"1": ["Car"], "2": ["Land"]}, [("1", "in", "2")])
    assert "README.md" in graph.warnings
    assert "notes.txt" in graph.warnings
    assert "MACOSX" not in graph.warnings


def test_a_folder_loads_as_its_archive_does(database, tmp_path, staged, stored):
    zipfile.ZipFile(io.BytesIO(zipped(FILES | CLUTTER))).extractall(tmp_path / "folder")
    assert load([tmp_path / "folder"], database).files == 2
    assert stored(database) == staged({"a.zip": zipped(FILES)})


def test_a_bad_line_in_an_archive_is_refused_by_its_place(staged):
    with pytest.raises(InputError, match=r"a.zip/data/bad.csv, line 2"):
        staged({"a.zip": zipped(FILES | {"data/bad.csv": b"id,v\n1,2,3\n"})})
    with pytest.raises(InputError, match="nothing is left to load"):
        staged({"a.zip": zipped(CLUTTER)})


def test_an_archive_writes_nothing_outside_its_folder_and_follows_no_link(staged, tmp_path):
    (secret := tmp_path / "secret.csv").write_text("id\nsecret\n")
    graph = staged({"a.tgz": tarred({"link.csv": str(secret), str(tmp_path / "out.csv"): b"id\ninner\n"})})
    assert (list(graph.nodes), (tmp_path / "out.csv").exists()) == (["inner"], False)


@pytest.mark.parametrize("pack", [zipped, tarred, lambda files: zipped({"a.zip": zipped(files)})])
def test_what_an_archive_unpacks_to_is_bounded(staged, monkeypatch, pack):
    monkeypatch.setattr(containers, "FREE_BYTES", 2**20)
    with pytest.raises(InputError, match=r"bomb unpacks to more than .* 200 times its size"):
        staged({"bomb": pack({"a.csv": b"\n" * 2**24})})


def test_a_workbook_is_a_table_a_sheet(staged):
    content = workbook(
        Products=[
            ["Price list"],
            [],
            ["productID", "productName", "price", "since", "zip", "twice", "makerID"],
            [1, 'Tea, "green"', 1.234, date(2024, 2, 1), "01067", "=C4*2", 7],
            ["Total", None, 1.234],
        ],
        Makers=[["makerID", "name"], [7, "Leaf"]],
        Notes=[["Made on Monday"]],
        hidden=[["id"], ["secret"]],
    )
    for decimal in (None, ","):
        graph = staged({"shop.xlsx": content}, decimal=decimal)
        assert graph.nodes["Product:1"] == {
            "name": 'Tea, "green"',
            "productID": 1,
            "productName": 'Tea, "green"',
            "price": 1.234,
            "since": date(2024, 2, 1),
            "zip": "01067",
            "makerID": 7,
        }
        assert (len(graph.nodes), graph.edges) == (2, [("Product:1", "maker", "Maker:7")])
    for words in ('hidden sheet "hidden"', "shop.xlsx/Notes", "without a saved result, read as empty: 1"):
        assert words in graph.warnings


def test_a_sheet_with_a_cell_far_out_is_refused(staged):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = "id"
    book.save(data := io.BytesIO())
    with pytest.raises(InputError, match="1,000,000 rows and 16,384 columns"):
        staged({"a.xlsx": data.getvalue()})
