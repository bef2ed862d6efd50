// Wait until one index is built.
CALL db.awaitIndex($name, $seconds)
