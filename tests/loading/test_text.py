import codecs

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kgneo.errors import InputError
from kgneo.loading.text import read_text, utf8_blocks

TEXT = "id,name\n1,Käfer\n2,Coupé à Österreich\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman"]
)
def test_text_reads_the_same_however_it_was_saved(write, encoding, line_end):
    [path] = write({"a.txt": TEXT.replace("\n", line_end).encode(encoding)})
    assert read_text(path) == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Łódź, Gdańsk, Białystok", "cp1250"),
        ("Москва, Новосибирск, Нижний Новгород, Екатеринбург", "cp1251"),
        ("Αθήνα, Θεσσαλονίκη, Πάτρα", "cp1253"),
        ("東京, 大阪, トヨタ自動車", "cp932"),
        ("北京, 上海, 广州", "gbk"),
        ("서울, 부산, 현대자동차", "cp949"),
    ],
)
def test_another_code_page_is_read_rightly_or_asked_for(write, text, encoding):
    [path] = write({"a.txt": f"names\n{text}".encode(encoding)})
    try:
        outcome = read_text(path)
    except InputError as error:
        outcome = str(error)
    assert outcome == f"names\n{text}" or ("line 2" in outcome and "--encoding" in outcome)
    assert read_text(path, encoding) == f"names\n{text}"


def test_a_stray_byte_in_utf8_is_refused_and_garbles_nothing(write):
    [path] = write({"a.txt": "Käfer\nÖsterreich\n".encode() + b"Coup\xe9\n"})
    with pytest.raises(InputError, match=r"line 3: .*--encoding"):
        read_text(path)


def test_a_mark_beats_the_option_and_marks_inside_joined_files_go(write):
    [path] = write({"a.txt": (codecs.BOM_UTF8 + "é\n".encode()) * 2})
    assert read_text(path, "cp1251") == "é\né\n"


@pytest.mark.parametrize("encoding", ["klingon", "hex"])
def test_an_unknown_encoding_is_refused(write, encoding):
    with pytest.raises(InputError, match=encoding):
        read_text(write({"a.txt": "a"})[0], encoding)


def test_an_endless_line_is_refused_before_its_end():
    def chunks():
        yield b"one\ntwo\n"
        while True:
            yield b"x" * 100

    with pytest.raises(InputError, match="line 3: the line is longer"):
        list(utf8_blocks(chunks(), "a.txt", longest_line=1000))


@settings(derandomize=True, deadline=None)
@given(
    st.lists(st.text("aé😀,", max_size=4)),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-16"]),
    st.integers(4, 9),
)
def test_it_does_not_matter_where_chunks_end(lines, line_end, encoding, size):
    data = line_end.join(lines).encode(encoding)
    chunks = [data[start : start + size] for start in range(0, len(data), size)]
    assert b"".join(utf8_blocks(chunks, "a.txt")).decode() == "\n".join(lines)
