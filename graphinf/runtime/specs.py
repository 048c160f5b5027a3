"""Specs: a measure, model or method with its parameters, as in `ira:base=degree,alpha=3`."""

import inspect
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar, get_type_hints

from pydantic import ConfigDict, TypeAdapter, ValidationError

from graphinf.runtime.errors import InputError, suggest
from graphinf.runtime.validation import explain_invalid
from graphinf.runtime.wording import in_caller_terms

Result = TypeVar("Result")

_INTEGER = re.compile(r"[+-]?\d+")
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
# The nodes 1.10 and 1.1 are two, and an attribute may be called 2024.
_NAMES = ("source", "group")
_CHECKS = ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False)


@dataclass(frozen=True)
class Spec:
    """A name, the parameters as they were typed, and the column that `as=` asked for."""

    name: str
    given: Mapping[str, str] = field(default_factory=dict)
    alias: str | None = None

    @classmethod
    def parse(cls, text: "str | Spec") -> "Spec":
        """Read `name:key=value,…`. A value with commas goes in parentheses: `p:base=(ira:alpha=2,base=np)`."""
        if isinstance(text, Spec):
            return text
        if not isinstance(text, str):
            raise InputError(f"A spec is text such as 'ep:base=np', not {type(text).__name__}.")
        name, _, rest = (part.strip() for part in text.partition(":"))
        if not name:
            raise InputError(f"The spec {text!r} has no name. Write name:key=value,key=value.")
        if "," in name:
            example = in_caller_terms("-m ltr -m pagerank", '["ltr", "pagerank"]')
            raise InputError(f"{text!r} is not one spec. Give each by itself, as in {example}.")
        given: dict[str, str] = {}
        for item in _split(rest, text):
            key, _, value = (part.strip() for part in item.partition("="))
            if value.startswith("(") and value.endswith(")"):
                value = value[1:-1].strip()
            if not key or not value:
                raise InputError(f"In {text!r}, {item.strip()!r} is not key=value.")
            if key in given:
                raise InputError(f"In {text!r}, {key} is given twice.")
            given[key] = value
        alias = given.pop("as", None)
        return cls(name.lower(), given, alias)

    @property
    def column(self) -> str:
        """The name of its column and node property: the name plus the given values."""
        parts = [
            re.sub("[=,]", "_", value) if key == "audience" else _column_part(value)
            for key, value in self.given.items()
        ]
        return self.alias or "_".join([self.name, *parts])

    @property
    def arguments(self) -> dict[str, Any]:
        """The given parameters, with numbers as numbers."""
        return {key: value if key in _NAMES else _number_or_text(value) for key, value in self.given.items()}

    def __str__(self) -> str:
        items = {**self.given, **({"as": self.alias} if self.alias else {})}
        listed = ",".join(f"{k}=({v})" if "," in v else f"{k}={v}" for k, v in items.items())
        return f"{self.name}:{listed}" if listed else self.name


def _split(items: str, whole: str) -> Iterator[str]:
    depth = start = 0
    for position, character in enumerate(items):
        depth += (character == "(") - (character == ")")
        if character == "," and depth == 0:
            yield items[start:position]
            start = position + 1
    if depth:
        raise InputError(f"In {whole!r}, the parentheses do not match.")
    if items[start:].strip():
        yield items[start:]


def _column_part(value: str) -> str:
    if value.startswith("@"):
        return value[1:]
    return Spec.parse(value).column if re.match(r"\w+:\w+=", value) else value


def _number_or_text(value: str) -> int | float | str:
    # An id such as 007 would lose its zeros. A parameter that takes a number reads the text.
    if re.fullmatch(r"0\d+", value):
        return value
    if _INTEGER.fullmatch(value):
        return int(value)
    return float(value) if _DECIMAL.fullmatch(value) else value


@dataclass(frozen=True)
class Entry(Generic[Result]):
    """A registered function. Its parameters with defaults are the ones that a spec may set."""

    name: str
    function: Callable[..., Result]

    @cached_property
    def defaults(self) -> dict[str, Any]:
        parameters = inspect.signature(self.function).parameters.values()
        return {each.name: each.default for each in parameters if each.default is not each.empty}

    @cached_property
    def hints(self) -> dict[str, Any]:
        return get_type_hints(self.function, include_extras=True)

    @cached_property
    def _validators(self) -> dict[str, TypeAdapter[Any]]:
        return {key: TypeAdapter(self.hints[key], config=_CHECKS) for key in self.defaults}

    def bind(self, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """Check arguments against the function's annotations, and fill in the defaults."""
        return self.defaults | {key: self._checked(key, value) for key, value in arguments.items()}

    def _checked(self, key: str, value: Any) -> Any:
        if key not in self.defaults:
            hint = suggest(key, self.defaults) or " It takes none."
            raise InputError(f"{self.name} has no parameter {key!r}.{hint}")
        if getattr(value, "shape", None) == ():
            value = value.item()
        try:
            return self._validators[key].validate_python(value)
        except ValidationError as error:
            raise InputError(f"{self.name}: {explain_invalid(key, error.errors()[0])}") from None
