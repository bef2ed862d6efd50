// Clear the mark from these files, and from earlier versions of them whose load was killed.
MATCH (file:KgneoFile) WHERE file.kgneo_digest IN $digests OR file.kgneo_path IN $paths
REMOVE file.kgneo_path, file.kgneo_started
