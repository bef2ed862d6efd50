// Drop a constraint, and the index behind it.
DROP CONSTRAINT {{name}} IF EXISTS
