"""`python -m tests.support.jars` fetches every line's jars, so that no test waits for them."""

from graphinf.server import jars
from graphinf.server.java import LINES

if __name__ == "__main__":
    for line in LINES:
        jars.install(jars.Manifest.of(line), jars.SERVER + jars.GDS)
