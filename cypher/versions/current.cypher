// What the current version says of itself.
MATCH (pointer:KgneoEmbedding)
MATCH (stored:KgneoVersion {version: pointer.version})
RETURN properties(stored) AS stored
