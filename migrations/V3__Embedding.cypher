// There is one pointer to the current version, and one record of refreshes.
CREATE CONSTRAINT kgneo_embedding_slot IF NOT EXISTS
FOR (pointer:KgneoEmbedding) REQUIRE pointer.slot IS UNIQUE;
CREATE CONSTRAINT kgneo_refresh_slot IF NOT EXISTS
FOR (record:KgneoRefresh) REQUIRE record.slot IS UNIQUE;

// A predicate has one node in each version, found through this constraint's index.
CREATE CONSTRAINT kgneo_predicate_key IF NOT EXISTS
FOR (node:KgneoPredicate) REQUIRE (node.version, node.predicate) IS UNIQUE;

CREATE CONSTRAINT kgneo_tracked_predicate IF NOT EXISTS
FOR (tracked:KgneoTracked) REQUIRE tracked.predicate IS UNIQUE;
