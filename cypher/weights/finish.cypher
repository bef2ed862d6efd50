// Every edge has its weight of this version, so questions may read them.
MATCH (:KgneoEmbedding {version: $version}), (tracked:KgneoTracked {predicate: $predicate, leaving: false})
SET tracked.version = $version
