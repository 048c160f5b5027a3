"""Resolve each server line with Maven, and write its manifest of jars and SHA-256 sums.

    python scripts/lock_server_jars.py [LINE...]

Run it after changing a version below. It needs `mvn`; users do not.
"""

import hashlib
import json
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "graphinf" / "server"
PROCEDURES = """sysinfo common catalog centrality community misc path-finding similarity embeddings
    machine-learning pipeline-catalog topological-link-prediction"""
VERSIONS = {
    "current": (
        "2026.01.4",
        "2.26.0",
        ["opengds-extension", "open-model-catalog", *(f"proc-{name}" for name in PROCEDURES.split())],
    ),
    "lts": (
        "5.26.30",
        "2.13.9",
        ["proc", "proc-sysinfo", "opengds-extension", "open-model-catalog", "open-write-services"],
    ),
}
POM = """<project><modelVersion>4.0.0</modelVersion>
<groupId>graphinf</groupId><artifactId>lock</artifactId><version>0</version>
<dependencies>{}</dependencies></project>"""
DEPENDENCY = "<dependency><groupId>{}</groupId><artifactId>{}</artifactId><version>{}</version></dependency>"
LISTED = re.compile(
    r"^\s*([^:\s]+):([^:]+):jar:(?:([^:]+):)?([^:]+):(?:compile|runtime):(.+?\.jar)", re.MULTILINE
)


def resolve(group, artifacts, version):
    """Return {(group, artifact, classifier): (version, file)} for these artifacts and all they need."""
    with tempfile.TemporaryDirectory() as folder:
        pom, listing = Path(folder, "pom.xml"), Path(folder, "jars.txt")
        pom.write_text(POM.format("".join(DEPENDENCY.format(group, each, version) for each in artifacts)))
        options = ["-DoutputAbsoluteArtifactFilename=true", f"-DoutputFile={listing}"]
        subprocess.run(
            ["mvn", "--quiet", "--batch-mode", "--strict-checksums", "-f", pom, "dependency:list", *options],
            check=True,
        )
        return {(g, a, c): (v, Path(file)) for g, a, c, v, file in LISTED.findall(listing.read_text())}


def entry(folder, name, version, file):
    group, artifact, classifier = name
    coordinates = ":".join(filter(None, [group, artifact, version, classifier]))
    return [folder, coordinates, file.stat().st_size, hashlib.sha256(file.read_bytes()).hexdigest()]


def lock(line):
    neo4j_version, gds_version, gds_artifacts = VERSIONS[line]
    # Resolved apart, so that GDS cannot change the version of a library that the server uses.
    server = resolve("org.neo4j", ["neo4j"], neo4j_version)
    gds = resolve("org.neo4j.gds", gds_artifacts, gds_version)
    jars = [entry("lib", name, *found) for name, found in server.items()]
    for name, found in gds.items():
        if name not in server and name[0] != "org.neo4j":
            jars.append(entry("plugins" if name[0] == "org.neo4j.gds" else "gdslib", name, *found))
    rows = ",\n".join(map(json.dumps, sorted(jars)))
    text = f'{{"neo4j": "{neo4j_version}", "gds": "{gds_version}", "jars": [\n{rows}\n]}}\n'
    (PACKAGE / f"{line}.json").write_text(text)
    print(f"{line}: {len(jars)} jars, {sum(jar[2] for jar in jars) / 1e6:.0f} MB")


if __name__ == "__main__":
    with ThreadPoolExecutor() as pool:
        list(pool.map(lock, sys.argv[1:] or VERSIONS))
