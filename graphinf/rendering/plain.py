"""Let a notebook show a result that is a plain dict, list or Path, which can carry no method for that."""

from collections import deque
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, TypeVar

from graphinf.runtime import notebook

Plain = TypeVar("Plain")

# These types cannot be referred to weakly, so only the latest results are kept.
_MOST_KEPT = 100


class _Shown(NamedTuple):
    value: object
    html: Callable[[Any], str | None]


_latest: deque[_Shown] = deque(maxlen=_MOST_KEPT)


def shown_as(value: Plain, html: Callable[[Plain], str | None]) -> Plain:
    """Return the value itself. Outside a notebook, nothing else happens."""
    if notebook.is_open():
        _latest.append(_Shown(value, html))
        kind: type = type(value)
        _watch(kind)
    return value


@cache
def _watch(kind: type) -> None:
    """Any other value of this kind is shown as it was before."""

    def html(value: object) -> object:
        for each in tuple(_latest):
            if each.value is value:
                return each.html(value)
        if earlier is not None:
            return earlier(value)
        own = getattr(type(value), "_repr_html_", None)
        return None if own is None else own(value)

    earlier = notebook.html_formatter().for_type(kind, html)
