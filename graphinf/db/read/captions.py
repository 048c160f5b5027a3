"""Read what people call a source's nodes."""

from dataclasses import replace
from typing import Any

import pandas as pd

from graphinf.db.connection import Connection
from graphinf.db.read.nodes import read_properties
from graphinf.db.schema import find_caption, sample_properties
from graphinf.db.source import ResolvedSource
from graphinf.graph.captions import Captions
from graphinf.graph.ids import exact_index
from graphinf.graph.keys import Keys
from graphinf.neo4j_names import any_of, quote
from graphinf.runtime import InputError, suggest


def read_captions(
    connection: Connection, source: ResolvedSource, keys: Keys, ids: "pd.Series[Any]"
) -> Captions:
    """`ids` has the nodes' ids by internal id. A label that lacks the stated property gets a guess."""
    stated = source.caption
    having = [
        label
        for label in source.labels
        if stated and connection.matches(f"(n:{quote(label)}) WHERE n.{quote(stated)} IS NOT NULL")
    ]
    if stated and not having:
        hint = suggest(stated, sample_properties(connection, f"(x{any_of(source.labels)})"))
        raise InputError(f"No {source.title} has the caption {stated!r}.{hint}")
    names = {label: stated if label in having else find_caption(connection, label) for label in source.labels}
    # Among several labels an id has its label in front, so even a key says something as a caption.
    if not stated and all(
        names[label] in (None, key if len(names) == 1 else None) for label, key in source.keyed_labels
    ):
        return Captions()
    parts = []
    for label, name in names.items():
        if name:
            nodes = ids.index.intersection(keys[label].index).to_numpy()
            parts.append(Captions.of(read_properties(connection, [label], nodes, [name])[name]))
    opaque = any(each.key is None for each in source.keyed_labels)
    joined = Captions.joined(parts, stated=stated is not None, ids_are_opaque=opaque)
    return replace(joined, texts=joined.texts.set_axis(exact_index(ids.loc[joined.texts.index])))
