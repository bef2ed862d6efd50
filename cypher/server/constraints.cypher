// Every constraint, with the statement that would create it again.
SHOW CONSTRAINTS YIELD name, createStatement
