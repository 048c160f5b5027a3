"""Copy each shared block of the Cypher files from its home to the files that repeat it.

Cypher has no includes, and each file must run as it stands. So edit a block in its home, then run this.
"""

import re
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "cypher"
HOMES = {
    "network": "network",
    "peeling": "kshell",
    "base": "p",
    "coefficients": "p",
    "flow": "threshold",
    "needs": "threshold",
    "seeds": "threshold",
    "round": "threshold",
}
BLOCK = re.compile(r"// BEGIN (\w+).*?// END \1$", re.MULTILINE | re.DOTALL)


def synced(path):
    """Return a file's text with each block as its home has it."""

    def original(copy):
        home = (FOLDER / f"{HOMES[copy[1]]}.cypher").read_text()
        return next(block[0] for block in BLOCK.finditer(home) if block[1] == copy[1])

    return BLOCK.sub(original, path.read_text())


if __name__ == "__main__":
    for file in FOLDER.glob("*.cypher"):
        file.write_text(synced(file))
