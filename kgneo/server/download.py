"""Fetch a release's jars into the cache, and trust none that differs from its checksum."""

import hashlib
import logging
import shutil
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from kgneo.errors import ServerError
from kgneo.folders import cache_root
from kgneo.progress import Progress
from kgneo.server.locking import exclusive
from kgneo.server.releases import Jar, Release

CONNECTIONS = 6

_POM = """<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>kgneo</groupId><artifactId>jars</artifactId><version>1</version>
  <dependencies><dependency>
    <groupId>org.neo4j</groupId><artifactId>neo4j</artifactId><version>{version}</version>
  </dependency></dependencies>
</project>"""

# jgo warns of a damaged download, which Python would print beside kgneo's own one-line error.
logging.getLogger("jgo").addHandler(logging.NullHandler())


def cache_folder(release: Release) -> Path:
    return cache_root().resolve() / f"neo4j-{release.version}"


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checked_jars(release: Release, progress: Progress) -> Path:
    """The folder of the release's jars, each checked. Missing and damaged ones are fetched first."""
    folder, jars = cache_folder(release), release.jars()
    library = folder / "lib"
    if _lacking(jars, library):
        library.mkdir(parents=True, exist_ok=True)
        with exclusive(folder / "lock", progress, "another kgneo is downloading Neo4j"):
            _fetch(release, _lacking(jars, library), library, progress)
    return library


def run_maven(version: str, folder: Path, *arguments: str) -> None:
    """Run Maven in `folder` on a project that depends on this version of Neo4j."""
    (folder / "pom.xml").write_text(_POM.format(version=version), "ascii")
    command = [shutil.which("mvn") or "mvn", "--batch-mode", "--quiet", "-DincludeScope=runtime", *arguments]
    done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode:
        raise ServerError(f"Maven could not fetch Neo4j {version}; check the mirrors in ~/.m2/settings.xml")


def _intact(jar: Jar, path: Path) -> bool:
    return path.is_file() and sha256(path) == jar.sha256


def _lacking(jars: Sequence[Jar], library: Path) -> list[Jar]:
    return [jar for jar in jars if not _intact(jar, library / jar.name)]


def _has_mirrors() -> bool:
    settings = Path.home() / ".m2" / "settings.xml"
    return settings.is_file() and b"<mirror>" in settings.read_bytes() and shutil.which("mvn") is not None


def _fetch(release: Release, jars: Sequence[Jar], library: Path, progress: Progress) -> None:
    if not jars:
        return
    scratch = library.with_name("partial")
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir()
    pool = ThreadPoolExecutor(CONNECTIONS)
    try:
        with progress.task(f"Fetching Neo4j {release.version}", len(jars)) as advance:
            if _has_mirrors():
                run_maven(release.version, scratch, "dependency:copy-dependencies", "-DoutputDirectory=.")
            for path in pool.map(lambda jar: _obtain(jar, scratch), jars):
                path.replace(library / path.name)
                advance(1)
    finally:
        pool.shutdown(cancel_futures=True)
        shutil.rmtree(scratch, ignore_errors=True)


def _obtain(jar: Jar, scratch: Path) -> Path:
    """An intact copy in `scratch`: the one Maven left there, Maven's local one, or a download."""
    from jgo.maven import MavenContext

    path = scratch / jar.name
    if _intact(jar, path):
        return path
    problem = "its checksum is wrong"
    own_repository = MavenContext().repo_cache
    for repositories in ([own_repository], [], []):
        context = MavenContext(repo_cache=scratch / jar.sha256, local_repos=repositories, timeout=30)
        component = context.project(jar.group, jar.artifact).at_version(jar.version)
        try:
            source = component.artifact(classifier=jar.classifier).resolve()
        except (OSError, RuntimeError) as error:
            problem = getattr(error, "strerror", None) or "the Maven repository did not deliver it"
        else:
            if _intact(jar, source):
                return Path(shutil.copyfile(source, path))
        shutil.rmtree(context.repo_cache, ignore_errors=True)
    raise ServerError(
        f"cannot download {jar.name}: {problem}; check the network and try again, "
        "or set NEO4J_URI to a server of your own"
    )
