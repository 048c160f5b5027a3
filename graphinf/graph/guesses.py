"""The one rule for guesses.

What decides which graph a file is must rest on the file's own declarations or column names. A reader that has
only the look of the cells to go by makes a `Guess`. Where the cells favour one reading, it takes that, and adds
the guess to its remarks, to become a warning. Where they do not, it raises the guess's refusal.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from graphinf.runtime import InputError, note, warn


@dataclass(frozen=True)
class Guess:
    """`ways_out` has the flags that settle it, each under its condition, such as "it names the columns", or ""."""

    doubt: str
    ways_out: Mapping[str, str]

    def __str__(self) -> str:
        (condition, flags), *others = self.ways_out.items()
        first = f"If {condition}, say {flags}" if condition else f"Say {flags}"
        return f"{self.doubt}. " + "; ".join([first, *(f"if {when}, {say}" for when, say in others)]) + "."

    def refusal(self) -> InputError:
        return InputError(str(self))


Remarks: TypeAlias = list[str | Guess]


def tell(headline: str, remarks: Iterable[str | Guess]) -> None:
    """Say in one line what was read, and then each guess as a warning, which quiet keeps."""
    remarks = list(remarks)
    note("; ".join([headline, *(each for each in remarks if isinstance(each, str))]) + ".")
    for doubt in dict.fromkeys(str(each) for each in remarks if isinstance(each, Guess)):
        warn(doubt)
