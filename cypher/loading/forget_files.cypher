// Drop the files whose load has finished.
MATCH (file:KgneoFile) WHERE file.kgneo_started IS NULL
DELETE file
