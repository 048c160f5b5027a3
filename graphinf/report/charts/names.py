"""Users' names in a figure or a page: as they are stored, in any script, but on one line and of a length that fits."""

import re
import textwrap
import unicodedata

_LONGEST_LABEL = 24
_LONGEST_WRAPPED = 90
# Line breaks, and what XML cannot hold. Joiners, wide spaces and marks of direction are part of a spelling.
_CONTROLS = re.compile("[\\x00-\\x1f\\x7f-\\x9f\\u2028\\u2029\\ud800-\\udfff\\ufffe\\uffff]")
_JOINER, _LEFT_TO_RIGHT = "\N{ZERO WIDTH JOINER}", "\N{LEFT-TO-RIGHT MARK}"
_SKIN_TONES = range(0x1F3FB, 0x1F400)


def one_line(name: object) -> str:
    return _CONTROLS.sub(" ", str(name))


def label(name: object, longest: int = _LONGEST_LABEL) -> str:
    """Return a name as one short line. A figure that is put after it stays there, whichever way the name runs."""
    text = _shortened(one_line(name), longest)
    runs_leftwards = any(unicodedata.bidirectional(each) in ("R", "AL") for each in text)
    return text + _LEFT_TO_RIGHT * runs_leftwards


def wrapped(name: object, width: int = _LONGEST_LABEL) -> str:
    """Return a name on as many lines as it takes. Only one of paragraph length is cut."""
    text = _shortened(one_line(name), _LONGEST_WRAPPED)
    if len(text) <= width:
        return text
    even = min(width, -(-len(text) // -(-len(text) // width)) + 6)
    lines = [""]
    for part in textwrap.wrap(text.replace("_", "_\t"), even, expand_tabs=False, replace_whitespace=False):
        both = lines[-1] + part
        at = _boundary(both, len(lines[-1]))
        lines[-1:] = both[:at], both[at:]
    return "\n".join(filter(None, lines)).replace("\t", "")


def _shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[: _boundary(text, longest - 1)]}…"


def _boundary(text: str, at: int) -> int:
    """Return the last place, up to `at`, that parts no letter from its accent and no emoji from its other half."""
    while at and (
        unicodedata.category(text[at]) in ("Mn", "Mc", "Me")
        or _JOINER in text[at - 1 : at + 1]
        or ord(text[at]) in _SKIN_TONES
    ):
        at -= 1
    return at
