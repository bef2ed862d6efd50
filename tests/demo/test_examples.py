"""The examples in README.md and docs/ run on the demo's graph, and print what the page shows.

What runs:
- In a `cypher` block, each statement that starts with MATCH, unless it writes or reads kgneo's own data.
  `$country` is 'Germany'.
- In a `sparql` block, each query. An empty line stands between two.
- Each `python` block, in one namespace for the page; as a doctest if it starts with `>>>`.
- In a `console` block, each `$ kgneo query|ask|explain|why|schema|find|rules show`. Output that is shown must
  match, apart from spacing, timings and example paths; `...` stands for any text. An estimate's numbers
  may differ, but each `a ± b` must agree within the margins.

The line `<!-- not run -->` before a block leaves it out.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from kgneo.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

BLOCK = re.compile(r"(<!-- not run\b.*?-->\s*)?^( *)```(\w*)\n((?s:.*?))^ *```$", re.MULTILINE)
NO_QUESTION = re.compile(r"(?i:\b(CREATE|MERGE|SET|DELETE|REMOVE)\b)|Kgneo|KGNEO_|kgneo_")
VARYING = re.compile(r'in [\d.e+-]+ s\b|"seconds": [\d.e-]+|([\d,]+ +)?[\d,]+ ms\b|e\.g\. .*')
NUMBER = re.compile(r"\d[\d,]*(\.\d+)?")
MARGIN = re.compile(r"(-?[\d,.]+) ± ([\d,.]+)")


def blocks(page, language):
    text = page.read_text("utf-8")
    for found in BLOCK.finditer(text):
        if found[3] == language and not found[1]:
            place = f"{page.name}:{text.count(chr(10), 0, found.start()) + 1}"
            yield place, re.sub(f"(?m)^{found[2]}", "", found[4])


def statements(block):
    """A statement ends at an empty line, or where the next begins after its RETURN."""
    current = ""
    for line in [*re.sub(r"(?m)^\s*//.*\n", "", block).splitlines(), ""]:
        if not line.strip() or (re.match(r"(?i)match\b", line) and re.search(r"(?i)\breturn\b", current)):
            yield current
            current = ""
        current += line + "\n" if line.strip() else ""


def commands(block):
    """Pairs of a command's words and its shown output. A command goes on after a backslash or in quotes."""
    for entry in re.split(r"(?m)^\$ ", block.replace("\\\n", " "))[1:]:
        if not re.match(r"kgneo (query|ask|explain|why|schema|find|rules show)\b", entry):
            continue
        lexer = shlex.shlex(entry, posix=True)
        lexer.whitespace, lexer.whitespace_split, lexer.commenters = " \n", True, ""
        words = []
        while entry[: lexer.instream.tell()][-1:] != "\n":
            if entry[lexer.instream.tell() :].lstrip(" ").startswith("#"):
                lexer.instream.readline()
            else:
                words.append(lexer.get_token().replace("\\$", "$"))
        yield words[1:], entry[lexer.instream.tell() :].strip()


def agrees(shown, printed):
    estimated = re.search(r'(?i)\b(estimated|predicted) (at|result)|"exact": false|^\S.* low,', printed)

    def plain(text):
        text = VARYING.sub("", text)
        return " ".join((NUMBER.sub("0", re.sub("[▏▎▍▌▋▊▉█]", "", text)) if estimated else text).split())

    def margins(text):
        return [[float(number.replace(",", "")) for number in pair] for pair in MARGIN.findall(text)]

    pattern = ".*".join(re.escape(part.strip()) for part in plain(shown).split("..."))
    pairs = zip(margins(shown.split("...")[0]), margins(printed), strict=False)
    return bool(re.fullmatch(pattern, plain(printed))) and all(
        abs(a - b) <= 2 * (m + n) and m / 3 <= n <= 3 * m for (a, m), (b, n) in pairs
    )


QUESTIONS = [
    pytest.param(text, id=place)
    for page in PAGES
    for place, block in blocks(page, "cypher")
    for text in statements(block)
    if re.match(r"(?i)\s*match\b", text) and not NO_QUESTION.search(text)
]
QUESTIONS += [
    pytest.param(text, id=place)
    for page in PAGES
    for place, block in blocks(page, "sparql")
    for text in block.split("\n\n")
]
COMMANDS = [
    pytest.param(words, shown, id=place)
    for page in PAGES
    for place, block in blocks(page, "console")
    for words, shown in commands(block)
]
PROGRAMS = [pytest.param(found, id=page.name) for page in PAGES if (found := list(blocks(page, "python")))]


@pytest.fixture
def at_the_demo(demo_home, demo_graph, tmp_path, monkeypatch):
    monkeypatch.setenv("KGNEO_HOME", str(demo_home))
    monkeypatch.chdir(tmp_path)
    before = demo_graph._database.bookmark()
    yield
    assert demo_graph._database.bookmark() == before, "an example that writes must be marked as not run"


@pytest.mark.parametrize("text", QUESTIONS)
def test_a_question_has_answers(demo_graph, text):
    assert any(map(any, demo_graph.query(text, {"country": "Germany"}).rows))


@pytest.mark.usefixtures("at_the_demo")
@pytest.mark.parametrize(("words", "shown"), COMMANDS)
def test_a_command_prints_what_is_shown(words, shown):
    done = CliRunner().invoke(main, words)
    assert done.exit_code == (2 if shown.startswith("error:") else 0), done.output
    assert not shown or agrees(shown, done.output), f"it printed:\n{done.output}"


@pytest.mark.usefixtures("at_the_demo")
@pytest.mark.parametrize("program", PROGRAMS)
def test_python_runs(program):
    names = {}
    for place, block in program:
        if not block.startswith(">>>"):
            exec(compile(block, place, "exec"), names)
            continue
        test = doctest.DocTestParser().get_doctest(block, names, place, place, 0)
        runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
        assert not runner.run(test, clear_globs=False).failed, place
        names = test.globs


def test_examples_of_every_kind_are_found():
    assert min(len(QUESTIONS), len(COMMANDS), len(PROGRAMS)) > 0


@pytest.mark.parametrize(
    ("shown", "printed", "same"),
    [
        ("n 12\nExact, in 0.2 s.", "n   12\nExact, in 3 s.", True),
        ("n 12\nExact, in 0.2 s.", "n 13\nExact, in 0.2 s.", False),
        ("n 12\n...", "n 12\nand more", True),
        ("n 12", "n 12\nand more", False),
        ("100 ± 5 Estimated at 95%", "104 ± 6 Estimated at 95%", True),
        ("100 ± 5 Estimated at 95%", "150 ± 6 Estimated at 95%", False),
    ],
)
def test_only_what_varies_is_forgiven(shown, printed, same):
    assert agrees(shown, printed) == same
