// Link predicates of a version that is not current yet to their nearest.
UNWIND $rows AS row
MATCH (one:KgneoPredicate {version: $version, predicate: row[0]})
MATCH (other:KgneoPredicate {version: $version, predicate: row[1]})
MERGE (one)-[link:KGNEO_SIMILAR]->(other)
SET link.similarity = row[2], link.inverse_similarity = row[3]
