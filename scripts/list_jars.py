"""Write kgneo/server/jars/VERSION.txt from what Maven resolves: python scripts/list_jars.py VERSION"""

import re
import sys
import tempfile
from pathlib import Path

from kgneo.server.download import run_maven, sha256
from kgneo.server.releases import JAR_LISTS

# Maven prints group:artifact:jar[:classifier]:version:scope:path, and sometimes " -- module name".
RESOLVED = re.compile(r"(\S+?:\S+?):jar(:[^:]+)?(:[^:]+):(?:compile|runtime):(.+?\.jar)(?:\s|\x1b|$)")


def main(version: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        options = ("-DoutputFile=resolved.txt", "-DoutputAbsoluteArtifactFilename=true")
        run_maven(version, Path(folder), "dependency:list", *options)
        resolved = RESOLVED.findall(Path(folder, "resolved.txt").read_text())
    lines = [f"# Neo4j Community {version}, as listed by scripts/list_jars.py"]
    for name, classifier, number, path in sorted(resolved):
        lines.append(f"{sha256(Path(path))} {name}{number}{classifier}")
    (JAR_LISTS / f"{version}.txt").write_text("\n".join(lines) + "\n")
    print(f"{len(resolved)} jars")


if __name__ == "__main__":
    main(*sys.argv[1:])
