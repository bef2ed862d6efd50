// Add predicates to a version that is not current yet.
UNWIND $rows AS row
MERGE (node:KgneoPredicate {version: $version, predicate: row.predicate})
SET node.vector = row.vector, node.sketch = row.sketch
