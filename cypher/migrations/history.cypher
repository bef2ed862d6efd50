// The migrations that have been applied.
MATCH (migration:KgneoMigration)
RETURN migration.version AS version, migration.checksum AS checksum, migration.kgneo AS kgneo
ORDER BY version
