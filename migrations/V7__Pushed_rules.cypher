// A database has one set of pushed rules. A kgneo that lacks this migration refuses the database, and so
// cannot ignore them.
CREATE CONSTRAINT kgneo_rules_slot IF NOT EXISTS
FOR (stamp:KgneoRules) REQUIRE stamp.slot IS UNIQUE;
