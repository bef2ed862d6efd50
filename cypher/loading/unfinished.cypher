// The files that a load has begun to write and not finished, by load.
MATCH (file:KgneoFile) WHERE file.kgneo_started IS NOT NULL
RETURN file.kgneo_started AS started, collect(file.kgneo_path) AS paths
ORDER BY started
