// Clear the mark from these files, and from earlier versions of them whose load was killed.
UNWIND $files AS row
MATCH (file:KgneoFile) WHERE file.kgneo_digest = row.digest OR file.kgneo_path = row.path
SET file.kgneo_source = row.path, file.kgneo_types = row.types
REMOVE file.kgneo_path, file.kgneo_started
