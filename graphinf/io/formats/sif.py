"""Cytoscape's SIF: a node, a relation and its targets on each line; or a node alone."""

import re

from graphinf.graph.edge_rows import EdgeRows
from graphinf.io.declared import DeclaredNetwork
from graphinf.io.file_format import FORMATS
from graphinf.io.options import FileOptions
from graphinf.io.raw.limits import check_lines
from graphinf.runtime import InputError

# The codes of the format's manual, such as pd for protein to DNA.
_CODED = re.compile(rb"[^\s,;#%]+(?:[ \t]+(?:pp|pd|pr|rc|cr|gl|pm|mp)[ \t]+\S.*)?")


def _has_codes(head: bytes) -> bool:
    lines = [line.strip() for line in head.split(b"\n", 200)[:-1] or [head] if line.strip()]
    return all(map(_CODED.fullmatch, lines)) and any(len(line.split()) > 2 for line in lines)


@FORMATS.register(
    "sif", recognises=_has_codes, suffix=".sif", takes={"types"}, yields_to_columns=True, memory={rb"\S+": 60}
)
def read(text: bytes, options: FileOptions) -> EdgeRows:
    check_lines(text)
    network = DeclaredNetwork()
    # One tab anywhere lets names hold spaces.
    separator = "\t" if b"\t" in text else None
    for number, line in enumerate(text.decode().split("\n"), 1):
        words = list(filter(None, map(str.strip, line.split(separator))))
        if not words or words[0] == "#" or words[0].startswith("# "):
            continue
        if len(words) == 2:
            raise InputError(
                f"Line {number:,}: SIF has a node, a relation and a target, and this has two fields."
            )
        if len(words) == 1:
            network.nodes.setdefault(words[0], {})
        for target in words[2:]:
            network.add_edge(words[0], target, {"relation": words[1]}, line=number)
    return network.edge_rows(options, complete=False)
