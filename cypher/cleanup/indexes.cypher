// kgneo's own indexes.
SHOW INDEXES YIELD name WHERE name STARTS WITH 'kgneo_'
