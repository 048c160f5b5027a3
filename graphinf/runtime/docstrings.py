"""Docstrings in which a parameter that many functions share is explained once, here or by their caller."""

import inspect
import re
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from graphinf.runtime.declarations import meanings_of

Function = TypeVar("Function", bound=Callable[..., Any])

SECTIONS = ("Parameters", "Returns", "Raises", "Examples")
BAD_INPUT = "InputError: A name, a spec or a value is wrong. The message says which."
FAILURE = "ExternalError: The server cannot be reached, or fails."
_SECTION = re.compile(rf"^({'|'.join(SECTIONS)}):\n", re.M)
_ENTRY = re.compile(r"^ {4}(\*{0,2}\w+):", re.M)


def split(text: str | None, heading: re.Pattern[str] = _SECTION) -> tuple[str, dict[str, str]]:
    """Return what stands before the first heading, and what stands under each."""
    opening, *rest = heading.split(text or "")
    return opening, dict(zip(rest[::2], rest[1::2], strict=True))


def parameters_in(docstring: str | None) -> dict[str, str]:
    _, meanings = split(split(docstring)[1].get("Parameters"), _ENTRY)
    return {name: " ".join(text.split()) for name, text in meanings.items()}


def parameter_names(function: Callable[..., Any]) -> list[str]:
    return [
        f"**{name}" if each.kind is each.VAR_KEYWORD else name
        for name, each in inspect.signature(function).parameters.items()
        if name not in ("self", "cls")
    ]


def documented(meanings: Mapping[str, str], **sections: str) -> Callable[[Function], Function]:
    """Complete a docstring. What it lacks comes from the arguments here."""

    def complete(function: Function) -> Function:
        own = inspect.getdoc(function)
        if own is None:
            return function
        opening, parts = split(own)
        known = {**meanings, **parameters_in(own)}
        parts = {name: entry(text) for name, text in sections.items()} | parts
        listed = (entry(f"{name}: {known[name]}", 8) for name in parameter_names(function) if name in known)
        parts["Parameters"] = "\n".join(listed)
        found = [f"{name}:\n{parts[name].rstrip()}" for name in SECTIONS if parts.get(name)]
        function.__doc__ = "\n\n".join([opening.rstrip(), *found]) + "\n"
        return function

    return complete


def in_database(*declarations: type) -> Callable[[Function], Function]:
    """Complete the docstring of what needs a server, and takes some fields of these declarations."""
    return documented(meanings_of(*declarations), Raises=f"{BAD_INPUT}\n{FAILURE}")


def entry(text: str, hanging: int = 4, width: int = 110) -> str:
    wrapper = textwrap.TextWrapper(width, "    ", " " * hanging, break_on_hyphens=False)
    return "\n".join(map(wrapper.fill, text.split("\n")))
