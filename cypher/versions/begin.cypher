// Issue the next version number. Only the latest number issued may become current, which shuts out
// a refresh that has lost its lease without noticing.
MERGE (pointer:KgneoEmbedding {slot: 1})
SET pointer.issued = coalesce(pointer.issued, 0) + 1
CREATE (stored:KgneoVersion {version: pointer.issued})
SET stored += $description
RETURN stored.version AS version
