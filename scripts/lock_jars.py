"""Write a lock file: every jar that some Maven artifacts need, with its size and SHA-256.

For maintainers; it needs `mvn`.

    python scripts/lock_jars.py graphdb_comm/server/locks/neo4j-5.26.30.lock org.neo4j:neo4j:5.26.30
"""

from __future__ import annotations

import argparse
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from graphdb_comm.server.jars import Jar, checksum, read_lock

_LIST_GOAL = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:list"
_LISTED = re.compile(
    r"\s*(?P<group>[^:]+):(?P<artifact>[^:]+):jar:(?:(?P<classifier>[^:]+):)?(?P<version>[^:]+)"
    r":(?:compile|runtime):(?P<file>.+?\.jar)"
)


def pom(artifacts: list[str]) -> str:
    dependency = "<dependency><groupId>{}</groupId><artifactId>{}</artifactId><version>{}</version></dependency>"
    dependencies = "".join(dependency.format(*artifact.split(":")) for artifact in artifacts)
    return (
        "<project><modelVersion>4.0.0</modelVersion><groupId>local</groupId><artifactId>lock</artifactId>"
        f"<version>0</version><dependencies>{dependencies}</dependencies></project>"
    )


def parse_listing(listing: str) -> list[Jar]:
    """The jars in the output of `mvn dependency:list`."""
    jars = []
    for match in filter(None, map(_LISTED.match, listing.splitlines())):
        file = Path(match["file"])
        coordinates = ":".join(filter(None, match.group("group", "artifact", "version", "classifier")))
        jars.append(Jar(coordinates, file.stat().st_size, checksum(file)))
    return sorted(jars)


def resolve(artifacts: list[str]) -> list[Jar]:
    maven = shutil.which("mvn")
    if maven is None:
        raise SystemExit("Maven is not on the PATH. Install it to write a lock file.")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "pom.xml").write_text(pom(artifacts), encoding="utf-8")
        options = ["-DincludeScope=runtime", "-DoutputAbsoluteArtifactFilename=true", "-DoutputFile=jars.txt"]
        subprocess.run([maven, "-B", "-q", "--strict-checksums", _LIST_GOAL, *options], cwd=folder, check=True)
        return parse_listing(Path(folder, "jars.txt").read_text(encoding="utf-8"))


def library_of(jar: Jar) -> tuple[str, ...]:
    """The coordinates without the version."""
    group, artifact, _, *classifier = jar.coordinates.split(":")
    return group, artifact, *classifier


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("lock", type=Path, help="the file to write")
    parser.add_argument("artifacts", nargs="+", metavar="GROUP:ARTIFACT:VERSION")
    parser.add_argument("--without", type=Path, metavar="LOCK", help="leave out what this lock has, in any version")
    arguments = parser.parse_args()

    present = {library_of(jar) for jar in read_lock(arguments.without)} if arguments.without else set()
    jars = [jar for jar in resolve(arguments.artifacts) if library_of(jar) not in present]
    header = f"# Written by scripts/lock_jars.py for {' '.join(arguments.artifacts)}\n# coordinates, bytes, SHA-256\n"
    rows = "".join(f"{jar.coordinates} {jar.size} {jar.sha256}\n" for jar in jars)
    arguments.lock.write_text(header + rows, encoding="utf-8", newline="\n")
    print(f"{arguments.lock}: {len(jars)} jars, {sum(jar.size for jar in jars) / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
