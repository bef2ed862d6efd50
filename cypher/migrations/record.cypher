// Enter a migration in the history, once all of its statements have run.
MERGE (migration:KgneoMigration {version: $version})
SET migration.description = $description, migration.checksum = $checksum,
    migration.kgneo = $kgneo, migration.applied = datetime()
