"""A relationship property as a path's weight: a path weighs the product of it, and an edge the sum of its paths."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from graphinf.neo4j_names import unquote
from graphinf.property_graph.path_pattern import PathPattern
from graphinf.runtime import InputError, note, option, suggest
from graphinf.runtime.wording import in_series


class Carriers(NamedTuple):
    """Of `total` relationships of these types (none: any), so many are `weighed`."""

    types: tuple[str, ...]
    total: int
    weighed: int


class HopWeight(NamedTuple):
    """The property `name`: only on the hop with this `variable` or on these `types`, if either was stated."""

    path: PathPattern
    name: str
    variable: str = ""
    types: tuple[str, ...] = ()

    @classmethod
    def parse(cls, path: PathPattern, stated: str) -> "HopWeight":
        """Read `quantity`, `r.quantity` or `ORDERS|RETURNS.quantity`. Any other dot is part of the name."""
        variables = {unquote(each): each for hop in path.hops if (each := hop.relationship.variable)}
        types = {name for hop in path.hops for name in hop.relationship.names}
        for at in (at for at, sign in enumerate(stated[:-1]) if sign == "."):
            prefix, name = stated[:at], stated[at + 1 :]
            if prefix in variables:
                return cls(path, name, variable=variables[prefix])
            if types.issuperset(named := prefix.split("|")):
                return cls(path, name, types=tuple(named))
        return cls(path, stated)

    def covers(self, place: int) -> bool:
        return self.variable in ("", self.path.hops[place].relationship.variable)

    @property
    def keeps_symmetry(self) -> bool:
        return all(self.covers(place) == self.covers(-1 - place) for place in range(len(self.path.hops)))

    def describe(self) -> str:
        whose = f"the hop {self.variable}" if self.variable else in_series(self.types) or "its relationships"
        return f"the {self.name} of {whose}"

    def account_for(self, found: Iterable[Carriers], known: Callable[[], Iterable[str]]) -> None:
        """Refuse a weight that is nowhere, or on hops of different types. `known` lists properties for a hint."""
        carriers = [each for each in found if each.weighed]
        if not carriers:
            raise InputError(
                f"No relationship on the path has the weight {self.name!r}.{suggest(self.name, known())}"
            )
        types = sorted({name for each in carriers for name in each.types})
        admitted = (hop.relationship.names or types for hop in self.path.hops)
        if not (self.variable or self.types or any(set(types) <= set(names) for names in admitted)):
            ways = in_series([option("weight", f"{name}.{self.name}") for name in types], "or")
            together = option("weight", f"{'|'.join(types)}.{self.name}")
            raise InputError(
                f"On this path, {in_series(types)} each have a {self.name!r}. Say {ways}; or, to multiply "
                f"them, {together}."
            )
        if any(each.weighed < each.total for each in carriers):
            note(f"Counted 1 for the path's relationships without {self.name!r}.")

    def refusal(self, value: object, advice: str = "") -> InputError:
        """Each is checked by itself, since a product could hide the fault."""
        return InputError(
            f"A relationship on the path has the {self.name!r} {value}, and a weight is a finite number that "
            f"is not negative.{advice}"
        )
