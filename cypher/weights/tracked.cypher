// The tracked predicates, each with the version for which all its weights were last written.
MATCH (tracked:KgneoTracked)
RETURN tracked.predicate AS predicate, tracked.version AS version, tracked.leaving AS leaving
ORDER BY predicate
