import pytest

from kgneo.embedding.options import RefreshOptions
from kgneo.embedding.vectors import export_vectors, import_vectors
from kgneo.errors import InputError


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "v.tsv").write_bytes(content)
        return import_vectors(RefreshOptions(vectors=tmp_path / "v.tsv", **options))

    return read


@pytest.mark.parametrize(
    "content",
    [b"a\t1\t2\nb\t3\t4e0", b"\xef\xbb\xbf# mine\r\na\t1\t2\t\r\n\r\nb\t3\t4\r\n", b"2 2\na 1 2\nb 3  4\n"],
    ids=["plain", "from Windows", "word2vec"],
)
def test_common_layouts_are_read(read, content):
    assert read(content).vectors == {"a": [1, 2], "b": [3, 4]}


@pytest.mark.parametrize(
    ("content", "model", "words"),
    [
        (b"", None, "has no vectors"),
        (b"a\t1\t2\nb\t1", None, "line 2: 1 numbers, where the first vector has 2"),
        (b"a\t1\nb\tnan", None, 'line 2: "nan" is no finite number'),
        (b"a\t1,5", None, 'line 1: "1,5" is no finite number'),
        (b"a\t1\na\t2", None, 'line 2: "a" has a vector already'),
        (b"a,1,2", None, "line 1: no numbers"),
        (b'"a\t1', None, "line 1"),
        (b"\x1f\x8b\x08", None, "not UTF-8"),
        (b"a\t1\t2\t3", "rescal", "does not fit RESCAL"),
        (b"# model: se\na\t1", "transe", "holds SE vectors"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(read, content, model, words):
    with pytest.raises(InputError, match=f"v.tsv.*{words}"):
        read(content, model=model)


def test_any_name_survives_an_export_and_none_becomes_a_formula(tmp_path):
    names = ["=1+1", "# model: se", "'=x", "'s", "a\tb", "two\nlines", '"quoted"', " spaced out", "né"]
    vectors = {name: [0.1 + 0.2, -1e-300] for name in names}
    export_vectors(tmp_path / "v.tsv", "transh", vectors)
    imported = import_vectors(RefreshOptions(vectors=tmp_path / "v.tsv"))
    assert (imported.model.name, imported.vectors) == ("transh", vectors)
    assert "\n=" not in (tmp_path / "v.tsv").read_text("utf-8")
    assert [path.name for path in tmp_path.iterdir()] == ["v.tsv"]


def test_an_iri_or_a_local_name_finds_its_predicate_only_where_that_is_clear(read):
    imported = read(b"<http://example.org/born>\t1\ndied\t2\nname\t3\nown\t4")
    assert imported.for_predicates(["born", "ex__died", "a__name", "b__name", "own"]) == {
        "born": [1],
        "ex__died": [2],
        "own": [4],
    }
    with pytest.raises(InputError, match="no predicate of this graph"):
        imported.for_predicates(["other"])
