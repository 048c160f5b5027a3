"""JSON, or a record a line, within the limit on nesting."""

import json
import re
from functools import partial
from typing import Any

import numpy as np

from graphinf.io.raw.limits import NESTING, check_nesting
from graphinf.runtime import InputError

_ALL_BUT_BRACKETS = re.compile(rb'(?:"(?:[^"\\]++|\\.)*+"?|[^\[\]{}"]++)++')
_SURROGATE = re.compile(rb"\\u[dD][89a-fA-F]")


def parse_json(text: bytes) -> Any:
    brackets = np.frombuffer(_ALL_BUT_BRACKETS.sub(b"", text), np.uint8)
    steps = np.isin(brackets, list(b"[{")).astype(np.int8) * 2 - 1
    check_nesting(int(np.cumsum(steps, dtype=np.int32).max(initial=0)))
    loads = partial(json.loads, object_hook=_with_valid_keys if _SURROGATE.search(text) else None)
    try:
        try:
            return loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or error.lineno == 1:
                raise
            # A record a line.
            return loads(b"[" + re.sub(rb"(?<=[\]}])(?=[ \t\r]*\n\s*[\[{])", b",", text) + b"]")
    except json.JSONDecodeError as error:
        raise InputError(
            f"Line {error.lineno:,}: the JSON is not valid, or is cut short ({error.msg})."
        ) from None
    except ValueError:
        raise InputError("The JSON holds a number too long to read.") from None
    except RecursionError:
        raise NESTING.refusal("It is nested deeper than Python can follow") from None


def _with_valid_keys(record: dict[str, Any]) -> dict[str, Any]:
    """Half of a surrogate pair is valid JSON, but no text that Arrow or Neo4j can hold."""
    return {key.encode(errors="backslashreplace").decode(): value for key, value in record.items()}
