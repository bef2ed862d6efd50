// Drop the names of all terms, and the units.
MATCH (record:KgneoTerm|KgneoUnit)
DELETE record
