// Each migration is entered in the history once.
CREATE CONSTRAINT kgneo_migration_version IF NOT EXISTS
FOR (migration:KgneoMigration) REQUIRE migration.version IS UNIQUE;
