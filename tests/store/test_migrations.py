from concurrent.futures import ThreadPoolExecutor

import pytest

from kgneo.errors import ServerError
from kgneo.store.migrations import check_version, migrate
from kgneo.store.statements import data_folder

FILES = len(list(data_folder("migrations").glob("*.cypher")))


def versions(migrations):
    return [migration.version for migration in migrations]


def test_migrations_run_once_among_several_processes(bare_database, cypher):
    with ThreadPoolExecutor(3) as pool:
        applied = list(pool.map(migrate, [bare_database] * 3))
    assert sorted(map(versions, applied)) == [[], [], list(range(1, FILES + 1))]
    names = [name for (name,) in cypher("SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP' RETURN name")]
    assert "kgneo_migration_version" in names
    assert all(name.startswith("kgneo_") for name in names)


def test_an_up_to_date_database_is_not_written(database):
    migrate(database)
    before = database.bookmark()
    assert migrate(database) == []
    assert database.bookmark() == before


def test_every_migration_can_run_again_after_a_wipe(cli, cypher):
    cli("migrate")
    cypher("MATCH (n) DETACH DELETE n")
    assert cli("migrate").stdout.count("Applied V") == FILES
    assert cli("migrate").stdout == "The database is up to date.\n"


def test_checking_a_foreign_database_writes_nothing(database):
    before = database.bookmark()
    check_version(database)
    assert database.bookmark() == before


@pytest.mark.parametrize("use", [migrate, check_version])
def test_a_newer_kgneos_database_is_refused(database, cypher, use):
    cypher("CREATE (:KgneoMigration {version: 999, checksum: '', kgneo: '9.0'})")
    with pytest.raises(ServerError, match=r"V999 by a newer kgneo \(9\.0\).*upgrade"):
        use(database)


def test_a_changed_statement_is_refused_but_not_a_changed_comment(database, tmp_path):
    file = tmp_path / "V1__Note.cypher"
    file.write_text("MERGE (:KgneoNote {text: 'a; b'});\n")
    assert versions(migrate(database, tmp_path)) == [1]
    file.write_bytes(b"// Why;\r\nMERGE\r\n  (:KgneoNote {text: 'a; b'});\r\n")
    assert migrate(database, tmp_path) == []
    file.write_text("MERGE (:KgneoNote {text: 'other'});\n")
    with pytest.raises(ServerError, match="V1 differs"):
        migrate(database, tmp_path)


def test_a_failed_migration_is_not_recorded_and_runs_again(database, tmp_path):
    (tmp_path / "V2__Good.cypher").write_text("MERGE (:KgneoNote);")
    (tmp_path / "V10__Bad.cypher").write_text("RETURN 1 / 0;")
    with pytest.raises(ServerError, match="by zero"):
        migrate(database, tmp_path)
    (tmp_path / "V10__Bad.cypher").write_text("RETURN 1;")
    assert versions(migrate(database, tmp_path)) == [10]
