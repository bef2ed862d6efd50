// Make a finished version current. The first SET takes the pointer's lock before `issued` is read.
MATCH (pointer:KgneoEmbedding)
SET pointer.slot = 1
WITH pointer WHERE pointer.issued = $version
MATCH (stored:KgneoVersion {version: $version})
SET pointer.version = $version, stored.created = timestamp()
RETURN pointer.version AS version
