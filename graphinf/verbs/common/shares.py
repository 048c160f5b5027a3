"""What people see of the share that is reached of each group."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from graphinf.rendering.text import Passage, Prose
from graphinf.runtime import as_flag, note

if TYPE_CHECKING:
    import pandas as pd

_SHOWN_TO_PEOPLE = 30


def share_passages(groups: "pd.DataFrame", sentences: Sequence[str]) -> Iterator[Passage]:
    yield groups.head(_SHOWN_TO_PEOPLE)
    if len(groups) > _SHOWN_TO_PEOPLE:
        note(
            f"The largest {_SHOWN_TO_PEOPLE} of {len(groups):,} groups. For all, say {as_flag('format', 'json')}."
        )
    yield Prose([" ".join(sentences)])
