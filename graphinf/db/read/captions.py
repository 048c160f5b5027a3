"""Read what people call a source's nodes."""

from functools import cache
from typing import Any

import pandas as pd

from graphinf.db.connection import Connection
from graphinf.db.read.nodes import read_properties
from graphinf.db.schema import find_caption, sample_properties
from graphinf.db.source import ResolvedSource
from graphinf.graph.caption_choice import CaptionChoice, is_private_key, stated_parts
from graphinf.graph.captions import Captions
from graphinf.graph.ids import exact_index
from graphinf.graph.keys import Keys
from graphinf.neo4j_names import any_of, quote
from graphinf.runtime import InputError, suggest


def choose_captions(connection: Connection, source: ResolvedSource) -> dict[str, CaptionChoice]:
    """Return the properties for each label. One that lacks all those that were stated gets a guess."""

    @cache
    def having(name: str) -> list[str]:
        test = f"WHERE n.{quote(name)} IS NOT NULL"
        return [label for label in source.labels if connection.matches(f"(n:{quote(label)}) {test}")]

    stated = stated_parts(source.caption or (), lambda name: bool(having(name)))
    for name in stated:
        if not having(name):
            hint = suggest(name, sample_properties(connection, f"(x{any_of(source.labels)})"))
            raise InputError(f"No {source.title} has the caption {name!r}.{hint}")
    own = {label: tuple(name for name in stated if label in having(name)) for label in source.labels}
    return {
        label: CaptionChoice(parts) if parts else find_caption(connection, label)
        for label, parts in own.items()
    }


def hides_keys(source: ResolvedSource) -> bool:
    return any(key is None or is_private_key(key) for _, key in source.keyed_labels)


def read_captions(
    connection: Connection, source: ResolvedSource, keys: Keys, ids: "pd.Series[Any]"
) -> Captions:
    """`ids` has the nodes' ids by internal id."""
    choices = choose_captions(connection, source)
    # Among several labels an id has its label in front, so even a key says something as a caption.
    if not source.caption and all(
        choices[label].parts in ((), (key,) if len(choices) == 1 else ())
        for label, key in source.keyed_labels
    ):
        return Captions()
    parts = []
    for label, choice in choices.items():
        if choice.parts:
            nodes = ids.index.intersection(keys[label].index).to_numpy()
            parts.append(
                Captions.chosen_from(read_properties(connection, [label], nodes, choice.properties), choice)
            )
    joined = Captions.joined(parts, stated=source.caption is not None, ids_are_opaque=hides_keys(source))
    return joined.with_each(lambda texts: texts.set_axis(exact_index(ids.loc[texts.index])))
