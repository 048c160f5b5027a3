"""The errors that graphinf raises on purpose. Each message names the cause and the way out."""

import difflib
from collections.abc import Iterable
from numbers import Integral

from graphinf.runtime.wording import option_name

_MOST_LISTED = 12


class GraphinfError(Exception):
    """Base of every error that graphinf raises on purpose."""


class InputError(GraphinfError, ValueError):
    """A file, graph, name or parameter is wrong. The command line exits with 2."""


class ExternalError(GraphinfError, RuntimeError):
    """Something outside failed: a server, a download, a disk. The command line exits with 1."""


class TransientError(ExternalError):
    """A failure that may pass, so that trying again makes sense."""


def check_count(name: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{option_name(name)} must be a whole number from 1 up, not {value!r}.")


def suggest(name: object, known: Iterable[object]) -> str:
    """Return a sentence that offers the nearest known name, or lists a few; it starts with a space."""
    names = sorted({str(each) for each in known})
    by_folded = {each.casefold(): each for each in names}
    nearest = difflib.get_close_matches(str(name).casefold(), by_folded, n=1)
    if nearest:
        return f" Did you mean {by_folded[nearest[0]]!r}?"
    if not names:
        return ""
    more = ", …" if len(names) > _MOST_LISTED else "."
    return f" Known: {', '.join(names[:_MOST_LISTED])}{more}"
