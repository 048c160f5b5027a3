"""Checking values, and saying in a sentence why one fails."""

import re
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, ConfigDict


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)


def explain_invalid(name: str, problem: Mapping[str, Any]) -> str:
    """Put one of pydantic's errors as a sentence that starts with `name`."""
    reason = re.sub(r"^(Input|Value error,|String|List|Dictionary) |, unable.*", "", problem["msg"])
    reason = re.sub("a valid dictionary.*", "a table", reason).replace("should", "must", 1)
    if (given := problem["input"]) is None:
        return f"{name} {reason}."
    return f"{name} {reason}, not {repr(given) if isinstance(given, str | int | float) else type(given).__name__}."
