// A predicate has one trait that a user has set.
CREATE CONSTRAINT kgneo_trait_predicate IF NOT EXISTS
FOR (setting:KgneoTrait) REQUIRE setting.predicate IS UNIQUE;
