"""A small group of firms, and a rule file for it that has doubts.

Eva and Ole work for Sub, which Mid and so Top own. Ida works for Top. Uma is only on Sub's `PAYS` list,
Kim works for Spin, which Top `FUNDS`, Lea works for Rival, and Max for nobody.
"""

import pytest

FIRMS = """
CREATE (top:Company {name: 'Top'})-[:OWNS]->(mid:Company {name: 'Mid'}),
  (mid)<-[:OWNED_BY]-(sub:Company {name: 'Sub'}),
  (:Employee {name: 'Eva', salary: 10})-[:WORKS_FOR]->(sub)-[:EMPLOYS]->(:Employee {name: 'Ole', salary: 20}),
  (:Employee {name: 'Ida', salary: 300})-[:WORKS_FOR]->(top),
  (sub)-[:PAYS]->(:Employee {name: 'Uma', salary: 4000}),
  (:Employee {name: 'Kim', salary: 50000})-[:WORKS_FOR]->(:Company {name: 'Spin'})<-[:FUNDS]-(top),
  (:Employee {name: 'Lea', salary: 1})-[:WORKS_FOR]->(rival:Company {name: 'Rival'})-[:SUES]->(top),
  (:Employee {name: 'Max', salary: 2}), (rival)-[:NEAR]->(:Town {name: 'Ulm'})<-[:SEAT]-(top)"""

RULES = """\
# Agreed with payroll.
format = 1

[predicates.WORKS_FOR]  # the staff
same = ["^EMPLOYS"]     # the other team's word
climbs = ["OWNED_BY"]
doubts = [
    {path = "^PAYS", under = "same", probability = 0.4, pairs = 1}, # ask Uma
    {path = "^FUNDS", under = "climbs", probability = 0.3, pairs = 2},
]

# Ownership.
[predicates.OWNED_BY]
same = ["^OWNS"]

[predicates.SEAT]
doubts = [{path = "NEAR", probability = 0.3, pairs = 7}]
"""


@pytest.fixture
def firms(cypher):
    cypher(FIRMS)


@pytest.fixture
def file(firms, tmp_path):
    (path := tmp_path / "rules.toml").write_text(RULES)
    return path


@pytest.fixture
def payroll():
    return "MATCH (e:Employee)-[:WORKS_FOR]->(:Company {name: 'Top'}) RETURN sum(e.salary) AS pay"


@pytest.fixture
def reports(payroll, tmp_path):
    (path := tmp_path / "reports.cypher").write_text(f"// name: payroll\n{payroll};\n")
    return path
