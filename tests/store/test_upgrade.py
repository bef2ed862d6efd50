"""What the format of migrations V1 to V4 stored still holds."""

import json
import shutil

from kgneo.matching import store_evidence
from kgneo.store.migrations import migrate, read_migrations
from kgneo.store.statements import data_folder

QUESTION = "MATCH (x:Car)-[:assembly]->({name: 'Germany'}) RETURN count(x)"
STORED = """
CREATE (germany:Country {name: 'Germany'}), (:Car)-[:assembly]->(germany),
       (:Car)-[:`built+sold`]->(germany), (:Car)-[:`built+sold`]->(germany),
       (:Car)-[:assembly]->(city:City)-[:locatedIn]->(germany), (:Car)-[:assembly]->(city),
       (:KgneoVerdict {predicate: 'assembly', pattern: '`built+sold`', accepted: true}),
       (:KgneoVerdict {predicate: 'assembly', pattern: 'assembly/locatedIn', accepted: false})
"""


def test_verdicts_hold_before_and_after_migrating(bare_database, cypher, cli, tmp_path):
    for file in data_folder("migrations").glob("V[1-4]__*.cypher"):
        shutil.copy(file, tmp_path)
    migrate(bare_database, tmp_path)
    cypher(STORED)
    cypher(
        "CREATE (:KgneoEvidence {subject: '>assembly', kgneo_stamp: '0.1.0/3/a1/7', kgneo_data: $data})",
        data=b"PK",
    )

    def count():
        return json.loads(cli("query", QUESTION, "--json").stdout)["rows"]

    assert count() == [[3]]
    assert migrate(bare_database) == read_migrations()[4:]
    assert count() == [[3]]
    assert store_evidence(bare_database) == 3
    assert count() == [[3]]
    assert cli("patterns", "forget", "assembly", "assembly/locatedIn").exit_code == 0
    assert count() == [[5]]
