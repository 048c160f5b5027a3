"""The one way to find what users name: measures, models, seed methods, file formats and commands."""

import importlib
import pkgutil
from collections.abc import Callable, Collection
from typing import Any, Generic, TypeVar

from graphinf.runtime.errors import InputError, suggest

Item = TypeVar("Item")
Defined = TypeVar("Defined")


class Registry(Generic[Item]):
    """Items by name. Each module of `package` registers its own, and is imported when one is looked for.

    `make(name, decorated, **details)` gives the item. A module that registers nothing is an error, unless it
    is one of the `helpers`.
    """

    def __init__(
        self, kind: str, make: Callable[..., Item], package: str | None = None, helpers: Collection[str] = ()
    ) -> None:
        self.kind = kind
        self._make, self._unsearched, self._helpers = make, package, helpers
        self._items: dict[str, Item] = {}
        self._modules: dict[str, str] = {}

    def register(self, name: str, **details: Any) -> Callable[[Defined], Defined]:
        def add(decorated: Defined) -> Defined:
            if self._modules.setdefault(name, decorated.__module__) != decorated.__module__:
                raise TypeError(f"The {self.kind} {name} is defined in {self._modules[name]} already.")
            self._items[name] = self._make(name, decorated, **details)
            return decorated

        return add

    @property
    def entries(self) -> dict[str, Item]:
        if package := self._unsearched:
            for found in pkgutil.iter_modules(importlib.import_module(package).__path__):
                if not (found.ispkg or found.name in self._helpers):
                    module = importlib.import_module(f"{package}.{found.name}").__name__
                    if module not in self._modules.values():
                        raise TypeError(f"{module} registers no {self.kind}. It lacks the decorator.")
            self._unsearched = None
        return dict(sorted(self._items.items()))

    def __contains__(self, name: str) -> bool:
        return name in self._items or name in self.entries

    def __getitem__(self, name: str) -> Item:
        if name not in self:
            raise InputError(f"There is no {self.kind} {name!r}.{suggest(name, self.entries)}")
        return self._items[name]
