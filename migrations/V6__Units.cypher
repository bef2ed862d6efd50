// An attribute has one record for each unit that a load has met its numbers in.
CREATE CONSTRAINT kgneo_unit IF NOT EXISTS
FOR (record:KgneoUnit) REQUIRE (record.kgneo_attribute, record.kgneo_unit) IS UNIQUE;
