"""What the manual's site needs beyond its builder. mkdocs.yml names both extensions."""

import inspect
import re

import griffe
import markdown
from markdown.treeprocessors import Treeprocessor

_FACT = re.compile(r"^(Name|Family|Direction|Weights|Cost|Source):", re.M)


class PipesInTables(markdown.Extension):
    """GitHub needs a backslash before a pipe in a table's code, and drops it. Python-Markdown would show it."""

    def extendMarkdown(self, md):
        md.treeprocessors.register(_UnescapePipes(md), "pipes_in_tables", 15)


class _UnescapePipes(Treeprocessor):
    def run(self, root):
        for code in root.iterfind(".//table//code"):
            code.text = code.text.replace("\\|", "|")


class AsImported(griffe.Extension):
    """The docstrings and signatures that users get, which decorators complete on import."""

    def on_function(self, *, func, **_):
        if func.name.startswith("_") or not func.docstring or not _is_public(func):
            return
        imported = griffe.dynamic_import(func.path)
        func.docstring.value = _FACT.sub(r"\n- **\1:**", inspect.getdoc(imported))
        func.docstring.__dict__.pop("parsed", None)
        if "__signature__" in vars(getattr(imported, "__func__", imported)):
            func.parameters = griffe.Parameters(
                *map(_parameter, inspect.signature(imported).parameters.values())
            )


def _is_public(func):
    import graphinf

    owner = func.parent if func.parent.is_class else func
    return getattr(getattr(graphinf, owner.name, None), "__module__", None) == func.module.path


def _parameter(parameter):
    default = None if parameter.default is parameter.empty else repr(parameter.default)
    return griffe.Parameter(
        parameter.name, kind=griffe.ParameterKind[parameter.kind.name.lower()], default=default
    )
