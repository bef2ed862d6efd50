// Mark files as unfinished.
UNWIND $files AS row
MERGE (file:KgneoFile {kgneo_digest: row.digest, kgneo_name: row.name})
ON CREATE SET file.kgneo_source = row.path, file.kgneo_types = row.types
SET file.kgneo_blank_nodes = row.blank_nodes, file.kgneo_path = row.path, file.kgneo_started = datetime()
