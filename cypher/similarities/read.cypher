// The current version's similarities for some predicates, as one row; no row without an embedding.
// The pointer is read again at the end: if it has not moved, nothing was deleted meanwhile.
MATCH (before:KgneoEmbedding)
WITH before.version AS version LIMIT 1
OPTIONAL MATCH (stored:KgneoVersion {version: version})
WITH version, stored.model AS model, stored.tau AS tau
UNWIND $predicates AS predicate
OPTIONAL MATCH (:KgneoPredicate {version: version, predicate: predicate})-[link:KGNEO_SIMILAR]->(other)
WITH version, model, tau, predicate,
     collect(CASE WHEN link IS NOT NULL THEN [other.predicate, link.similarity, link.inverse_similarity] END) AS links
OPTIONAL MATCH (tracked:KgneoTracked {predicate: predicate})
WITH version, model, tau,
     collect({predicate: predicate, links: links, written: tracked.version = version}) AS rows
OPTIONAL MATCH (after:KgneoEmbedding)
RETURN version, model, tau, rows, after.version AS version_after
