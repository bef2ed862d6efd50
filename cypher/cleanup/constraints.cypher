// kgneo's own constraints.
SHOW CONSTRAINTS YIELD name WHERE name STARTS WITH 'kgneo_'
