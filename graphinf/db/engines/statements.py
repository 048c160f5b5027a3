"""The Cypher files as text: list them, add to them, and write names and values into them."""

import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib import resources
from typing import Any

from graphinf.neo4j_names import quote
from graphinf.runtime import InputError, suggest

_SUFFIX = ".cypher"
# Each pattern matches comments first, so that nothing is ever written into one.
_NAMES = re.compile(r"//.*|:\$\(\$(?P<label>\w+)\)|(?P<owner>\w+(?:\[[\w.]+\])?)\[\$(?P<property>\w+)\]")
_VALUES = re.compile(r"//.*|`[^`]*`|\$(?P<parameter>\w+)")
_PARAMETERS_AND_COST = re.compile(r"^// Parameters .*\n(//.*\n)*", re.MULTILINE)
_FIRST_CLAUSE_OF_WRITE = "WITH $rows AS rows\n"


@cache
def cypher_files() -> dict[str, str]:
    """Return each file's text by its name."""
    paths = sorted(resources.files("graphinf.cypher").iterdir(), key=lambda path: path.name)
    files = (path for path in paths if path.name.endswith(_SUFFIX))
    return {path.name.removesuffix(_SUFFIX): path.read_text("utf-8") for path in files}


def cypher_file(name: str) -> str:
    if name not in cypher_files():
        raise unknown_file(name)
    return cypher_files()[name]


def unknown_file(name: str) -> InputError:
    return InputError(f"There is no Cypher file {name!r}.{suggest(name, cypher_files())}")


def summary(name: str) -> str:
    """Return the first line of a file's opening comment."""
    return cypher_file(name).partition("\n")[0].removeprefix("// ")


@dataclass(frozen=True)
class Statement:
    """Cypher text in which names are still parameters, and the values known so far. It may use only some."""

    text: str
    values: Mapping[str, Any]

    @classmethod
    def of(cls, name: str, values: Mapping[str, Any]) -> "Statement":
        return cls(cypher_file(name), values)

    def then(self, clauses: str) -> "Statement":
        """Hand the rows on to further clauses, in place of returning them."""
        start, _, columns = self.text.rpartition("\nRETURN ")
        return replace(self, text=f"{start}\nWITH {columns}{clauses.rstrip()}\n")

    def writing(self, column: str, property: str) -> "Statement":
        """Store a column as a node property, through write.cypher."""
        storing = cypher_file("write").partition(_FIRST_CLAUSE_OF_WRITE)[2]
        fields = f"key: key, {column}: {column}"
        if "cut_short" in self.text.rpartition("\nRETURN ")[2]:
            fields += ", cut_short: cut_short"
        whole = self.then(f"WITH collect({{{fields}}}) AS rows\n{storing}")
        return replace(whole, values={**self.values, "column": column, "property": property})

    @property
    def query(self) -> str:
        """The text with labels and property names written out, since Neo4j plans no index for a parameter."""

        def written_out(found: re.Match[str]) -> str:
            parameter = found["label"] or found["property"]
            name = self.values.get(parameter)
            if name is not None:
                return f"{found['owner'] or ''}{':' if found['label'] else '.'}{_printable(quote(name))}"
            if parameter == "key" and parameter in self.values:
                return f"elementId({found['owner']})"
            return found[0]

        return _NAMES.sub(written_out, self.text)

    @property
    def parameters(self) -> dict[str, Any]:
        """The parameters of `query`; those with no value yet are None."""
        return {name: self.values.get(name) for name in parameters_of(self.query)}

    @property
    def missing(self) -> list[str]:
        return [name for name in self.parameters if name not in self.values]

    def to_paste(self) -> str:
        """Return one statement with every known value in place, for Browser or cypher-shell."""

        def filled(found: re.Match[str]) -> str:
            name = found["parameter"]
            return literal(self.values[name]) if name in self.values else found[0]

        brief = replace(self, text=_PARAMETERS_AND_COST.sub("", self.text))
        return _VALUES.sub(filled, brief.query).rstrip() + ";"


def parameters_of(query: str) -> list[str]:
    return list(dict.fromkeys(found["parameter"] for found in _VALUES.finditer(query) if found["parameter"]))


def literal(value: Any) -> str:
    """Return Cypher that means this value and nothing else."""
    match value:
        case None:
            return "null"
        case bool():
            return str(value).lower()
        case int() | float():
            number = repr(value).replace("e+", "e")
            return f"({number})" if value < 0 else number
        case str():
            return "'" + _printable(value.replace("\\", "\\\\").replace("'", "\\'")) + "'"
        case _:
            return f"[{', '.join(map(literal, value))}]"


def _printable(text: str) -> str:
    """Escape what a terminal would act on or hide. Cypher decodes it again, in names as in strings."""

    def escaped(character: str) -> str:
        units = character.encode("utf-16-be", "surrogatepass").hex()
        return "".join(f"\\u{unit}" for unit in textwrap.wrap(units, 4))

    return "".join(each if each.isprintable() else escaped(each) for each in text)
