"""The kinds of file that results go to. The command line checks these before it imports anything heavy."""

import os
from pathlib import PurePath

from graphinf.runtime.errors import InputError

TABLE_KINDS = ("csv", "tsv", "json", "parquet", "xlsx")
NETWORK_KINDS = ("graphml", "gexf")


def kind_of(path: str | os.PathLike[str], known: tuple[str, ...]) -> str:
    kind = PurePath(path).suffix.lower()[1:]
    if kind not in known:
        suffixes = ", ".join(f".{each}" for each in known[:-1])
        raise InputError(
            f"This result cannot be written as {path}. End the name in {suffixes} or .{known[-1]}."
        )
    return kind
