"""What a run's record says of the work, and the parts of it that the steps return."""

import json
import socket
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from graphinf.db.read.graph import StoredGraph
from graphinf.db.runs.settings import Settings
from graphinf.db.source import RecordedSource
from graphinf.runtime import version


@dataclass(frozen=True)
class NetworkRead:
    """The network, as it was understood."""

    source: RecordedSource
    nodes: int
    edges: int
    digest: str
    counted: bool
    """Whether the digest is of a census. That of the same graph as read is another."""
    keyless: int
    stated_directed: bool | None
    """None if the direction was inferred, as it must be again to see whether the network has changed."""

    @classmethod
    def of(cls, stored: StoredGraph) -> Self:
        graph, source = stored.graph, stored.source
        recorded = source.as_recorded() | {"directed": graph.directed, "flow": graph.flow}
        keyless = len(stored.nodes.keyless)
        size = graph.node_count, graph.edge_count
        return cls(recorded, *size, stored.digest, stored.census is not None, keyless, source.directed)

    @property
    def source_as_json(self) -> str:
        return json.dumps(self.source | {"stated_directed": self.stated_directed})


@dataclass(frozen=True)
class WriteTally:
    """What a write has done. `values_kept` is None without a tolerance."""

    values_written: int = 0
    values_removed: int = 0
    nodes_skipped: int = 0
    values_kept: int | None = None

    def rolled_back(self) -> "WriteTally":
        kept = None if self.values_kept is None else 0
        return WriteTally(nodes_skipped=self.nodes_skipped, values_kept=kept)


@dataclass(frozen=True)
class RunDetails:
    """What was asked, then what each step has found. `specs` and `engines` are by property."""

    settings: Settings
    specs: Mapping[str, str] = field(default_factory=dict)
    asked: RecordedSource | None = None
    """The source, for a run that reads the network itself."""
    network: NetworkRead | None = None
    engines: Mapping[str, str] = field(default_factory=dict)
    tally: WriteTally = field(default_factory=WriteTally)

    def after_reading(self, network: NetworkRead) -> Self:
        """Each attempt counts its own changes."""
        return replace(self, network=network, tally=WriteTally(values_kept=self.tally.values_kept))

    @property
    def source(self) -> RecordedSource | None:
        return self.asked if self.network is None else self.network.source

    def as_json(self, attempts: int, timings: Mapping[str, float]) -> str:
        details = {
            "version": version(),
            "host": socket.gethostname(),
            "attempts": attempts,
            "settings": self.settings.as_recorded() | self._subject(),
            "counts": self._counts(),
            "engines": self.engines,
            "timings": {phase: round(seconds, 3) for phase, seconds in timings.items()},
        }
        return json.dumps(details)

    def _subject(self) -> dict[str, Any]:
        measures = {"measures": self.specs} if self.specs else {}
        source = {} if self.source is None else {"source": self.source}
        # What the run began with comes first: its measures, or a network that was already read.
        return source | measures if self.asked is None else measures | source

    def _counts(self) -> dict[str, int]:
        if self.network is None:
            return {}
        changes = {name: count for name, count in vars(self.tally).items() if count is not None}
        changes["nodes_skipped"] += self.network.keyless
        return {"nodes": self.network.nodes, "edges": self.network.edges, **changes}
