"""Whatever a file holds, reading it gives a graph or one line of refusal."""

import csv
import io
import re

from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from kgneo.errors import InputError

fuzzing = settings(derandomize=True, deadline=None, suppress_health_check=list(HealthCheck), max_examples=400)

SAMPLES = [
    'id,type,name,price,built\n1,Car;Van,"A, b",1.5,2024-02-01\n2,Car,é,"1,234.5",13/02/2024 10:00\n',
    "subject;predicate;object\na;p;b\n<http://x.org/c>;rdf:type;T\n",
    "k:ID(G){label:L},n:int[],f:float,d:datetime,b:boolean,:LABEL\n1,1;2,2.5,2024-02-01T10:00Z,true,A\n",
    ":START_ID(G),:END_ID,:TYPE\n1,2,p\n",
    "inputID,inputName,otherID,parent_input_id\n1,'a',2,\n2,b, c,NULL,1\n3,d\n",
    "_id,_labels,name,v,_start,_end,_type,v\n0,:A:B,a,[1],,,,\n,,,,0,0,p,2\n",
    "~id,~from,~to,~label,v:Int[],d:Date\n1,a,b,p,1;2,2024-02-01\n",
    'id\tnode1\tlabel\tnode2\ne\ta\tp\tb|"x"\n\te\tq\t^2024-02-01T00:00:00Z/11\n\ta\tv\t5Q1\n',
    '{"type": "node", "id": 1, "labels": ["A"], "properties": {"v": [1]}}\n'
    '{"type": "relationship", "label": "p", "start": {"id": 1}, "end": {"id": 1}}\n',
    '<graphml><key id="v" attr.type="int"/><graph><node id="a"><data key="v">1</data></node>'
    '<edge source="a" target="a"/></graph></graphml>',
    "@prefix : <http://x.org/> .\n:a :p :b {| :v 1 |} .\n",
    "1\tA\tT\n2\tB\tT\n",
    "1\t2\tA\tp\tB\n",
    '<http://x.org/a> <http://x.org/name> "a\\n"@en .\n_:b <http://x.org/p> "1"^^<http://x.org/m> .\n',
    '@prefix : <http://x.org/> .\n:a a :T ; :p [ :v 1.5, "x" ], ( 1 :b ) .\n',
    '{"@context": {"@vocab": "http://x.org/"}, "@id": "a", "@type": "T", "p": [1, {"name": "b"}]}',
    '<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://x.org/">'
    '<T r:about="a"/></r:RDF>',
]
PIECES = st.sampled_from(
    [*",;|\t\n\r\"'\\ .:#<>()[]{}%$-0é\0\ufeff", "id", "NA", "1e999", ":ID", "9" * 30, ""]
)


@st.composite
def damaged_files(draw):
    tokens = re.findall(r"\w+|\W", draw(st.sampled_from(SAMPLES)))
    for _ in range(draw(st.integers(0, 4))):
        start = draw(st.integers(0, len(tokens)))
        tokens[start : start + draw(st.sampled_from([0, 1, 1, 3, 99]))] = draw(st.lists(PIECES, max_size=3))
    return "".join(tokens).encode(draw(st.sampled_from(["utf-8", "utf-8", "utf-16", "cp1252"])), "replace")


@fuzzing
@given(st.one_of(damaged_files(), damaged_files(), st.binary(max_size=60)), st.booleans())
def test_a_damaged_file_gives_a_graph_or_a_clear_refusal(staged, content, skip_bad):
    try:
        graph = staged({"input": content}, skip_bad=skip_bad)
    except InputError as error:
        refusal = str(error)
    else:
        assert all(source in graph.nodes and target in graph.nodes for source, _, target, *_ in graph.edges)
        return
    assert refusal.isprintable()


@fuzzing
@given(
    st.lists(st.text(',;|\t\n" é#', max_size=6).map(lambda text: f"{text}x".strip()), min_size=1, max_size=4),
    st.sampled_from(",;|\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["", "  \n"]),
)
def test_what_the_csv_module_writes_is_read_back(staged, notes, delimiter, quoting, ragged_end):
    # Between tabs, such a cell cannot be told from two rows with a stray quote each.
    assume(delimiter != "\t" or not any("\t" in note and "\n" in note for note in notes))
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows([("id", "note"), *enumerate(notes)])
    assert staged({"a.csv": text.getvalue() + ragged_end}).column("note") == notes
