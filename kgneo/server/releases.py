"""The Neo4j releases that kgneo can run, and the jars that make up each."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from kgneo.errors import InputError

JAR_LISTS = Path(__file__).parent / "jars"


@dataclass(frozen=True)
class Jar:
    """One line of a jar list: a SHA-256 sum, then group:artifact:version[:classifier]."""

    sha256: str
    group: str
    artifact: str
    version: str
    classifier: str = ""

    @property
    def name(self) -> str:
        return "-".join(filter(None, (self.artifact, self.version, self.classifier))) + ".jar"


@dataclass(frozen=True)
class Release:
    version: str
    main_class: str
    javas: tuple[int, ...]
    """The major versions of Java that the release supports."""
    settings: Mapping[str, str] = field(default_factory=dict)
    """Settings that only this release knows."""

    def jars(self) -> list[Jar]:
        lines = (JAR_LISTS / f"{self.version}.txt").read_text("ascii").splitlines()
        rows = (line.split() for line in lines if not line.startswith("#"))
        return [Jar(sha256, *coordinates.split(":")) for sha256, coordinates in rows]


RELEASES = (
    Release(
        "5.26.30",
        "org.neo4j.server.CommunityEntryPoint",
        javas=(17, 21),
        # The default quiet period makes every stop take ten seconds.
        settings={"internal.dbms.bolt.netty_server_shutdown_quiet_period": "0"},
    ),
    Release(
        "2026.08.1",
        "org.neo4j.server.Neo4jCommunity",
        javas=(21, 25),
        settings={
            "internal.dbms.bolt.netty_server_shutdown_quiet_period_duration": "0s",
            "dbms.fleet_manager.enabled": "false",
            "server.fleet_discovery.enabled": "false",
            # As in the neo4j.conf that this release ships with.
            "db.query.default_language": "CYPHER_25",
        },
    ),
)
DEFAULT = RELEASES[0]


def release_named(version: str) -> Release:
    """The release with this version, or with one that starts with it: 5.26 names 5.26.30."""
    for release in RELEASES:
        if f"{release.version}.".startswith(f"{version}."):
            return release
    known = " or ".join(release.version for release in RELEASES)
    raise InputError(f'kgneo cannot run Neo4j "{version}"; choose {known}, or set NEO4J_URI to your own')
