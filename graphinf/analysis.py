"""A graph, where it came from, and its engine: the one route for files and databases alike.

The database's modules are imported only for a database, so that a file is analysed without the driver.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from functools import reduce
from typing import TYPE_CHECKING, Any, cast, get_args

import pandas as pd

from graphinf.communities.leiden import detect_communities
from graphinf.db.source import DatabaseSource
from graphinf.diffusion.results import Spread
from graphinf.diffusion.spreading import simulate_spread
from graphinf.evaluation.statistics import describe_network
from graphinf.graph.audience import audience_of
from graphinf.graph.core import Graph
from graphinf.graph.group_options import Audience, Grouping, audience_text
from graphinf.graph.partition import Partition
from graphinf.io.log_source import LogSource
from graphinf.io.options import FileSource
from graphinf.measures import Scorer
from graphinf.runtime import InputError, busy, note, option, running, suggest, warn
from graphinf.runtime.jit import Floats
from graphinf.runtime.specs import Spec
from graphinf.times.rules import ignores_decay
from graphinf.work import EngineName, Work

if TYPE_CHECKING:
    from graphinf.calibration.log import Log
    from graphinf.db.access import ConnectionSettings
    from graphinf.db.connection import Connection
    from graphinf.db.engines.cypher import CypherEngine
    from graphinf.db.engines.gds import GdsEngine
    from graphinf.db.engines.gds_whole import WholeGdsEngine
    from graphinf.db.read.graph import StoredGraph

IN_NEO4J = ("gds", "cypher")


@dataclass(frozen=True)
class Setup(Work):
    """What to analyse, and how. Without a `connection` or `access`, a database source is in the default one."""

    source: Graph | FileSource | DatabaseSource
    connection: "Connection | None" = None
    access: "ConnectionSettings | None" = None
    factors: Sequence[pd.DataFrame] = ()
    """Those of fitted models. They join the network's attributes."""
    on_read: Callable[[Graph], None] | None = None
    """For a caller that needs the network beside the result."""

    def in_process(self, verb: str) -> "Setup":
        """For a verb that scores graphs which the database does not hold."""
        if self.engine in IN_NEO4J:
            raise InputError(
                f"The {self.engine} engine cannot run a {verb}. Use {option('engine', 'auto')} or local."
            )
        return replace(self, engine="local") if self.engine == "auto" else self

    @contextmanager
    def open(
        self, attributes: Sequence[str] = (), for_writing: bool = False, *, timed: bool = False
    ) -> Iterator["Analysis"]:
        """Read the network, and run the block on the chosen workers.

        A database gives only these `attributes`, and the times that `load` stored if the graph is to be `timed`.
        """
        lacking = [name for name in attributes if not any(name in table for table in self.factors)]
        with self._open(lacking, for_writing, timed) as analysis:
            if self.on_read is not None:
                self.on_read(analysis.graph)
            yield reduce(Analysis.with_factors, self.factors, analysis)

    @contextmanager
    def _open(self, attributes: Sequence[str], for_writing: bool, timed: bool) -> Iterator["Analysis"]:
        if self.engine not in (engines := get_args(EngineName)):
            raise InputError(f"There is no engine {self.engine!r}.{suggest(self.engine, engines)}")
        with busy(), running(self.workers, self.scheduler), ExitStack() as stack:
            if isinstance(self.source, DatabaseSource):
                from graphinf.db.access import open_with
                from graphinf.db.read.graph import open_graph

                connection = self.connection or stack.enter_context(closing(open_with(self.access)))
                stored = stack.enter_context(
                    open_graph(connection, self.source, attributes, for_writing, timed=timed)
                )
                yield stack.enter_context(closing(analyse_stored(stored, self.engine, self.random_seed)))
            elif self.engine in IN_NEO4J:
                raise InputError(
                    f"The {self.engine} engine runs inside Neo4j. Load the file first, then use {option('label')}."
                )
            elif isinstance(self.source, FileSource):
                from graphinf.io.reading import read_file

                file = self.source
                yield Analysis(
                    read_file(file), self.random_seed, encoding=file.encoding, trust_ids=file.trust_ids
                )
            else:
                yield Analysis(self.source, self.random_seed)


def analyse_stored(stored: "StoredGraph", engine: EngineName, random_seed: int) -> "Analysis":
    from graphinf.db.engines.choice import make_engine

    return Analysis(stored.graph, random_seed, stored, make_engine(engine, stored), engine in IN_NEO4J)


@dataclass(frozen=True)
class Analysis:
    """A network that has been read. With `insist`, what the engine cannot do is an error."""

    graph: Graph
    random_seed: int = 0
    stored: "StoredGraph | None" = None
    engine: "GdsEngine | WholeGdsEngine | CypherEngine | None" = None
    insist: bool = False
    encoding: str | None = None
    """That of the network's file, which serves other files too."""
    trust_ids: bool = False
    groups: Partition | None = None
    audience: str | None = None
    """It and the groups serve each measure that takes one."""

    def grouped(self, asked: Grouping, audience: Audience | None = None) -> "Analysis":
        groups = None
        if asked.group is not None:
            groups = Partition.of_attribute(self.graph, asked.group)
        elif asked.communities:
            groups = detect_communities(self.graph, self.random_seed)
            note(f"Found {groups.counted(groups.count)}.")
            self._note_stored_communities()
        audience_of(self.graph, audience)
        return replace(self, groups=groups, audience=audience_text(audience))

    def _note_stored_communities(self) -> None:
        if self.stored is not None:
            from graphinf.db.scores.partitions import stored_partitions

            for name in stored_partitions(self.stored.connection, self.stored.source.labels)[:1]:
                note(f"They are not the stored communities. For those, say {option('group', name)}.")

    def with_factors(self, factors: pd.DataFrame) -> "Analysis":
        if not (self.graph.locate(factors.index) >= 0).any():
            raise InputError(
                "The fit is of another network: none of its nodes is in this one. To use its one p, give its `model`."
            )
        return replace(self, graph=self.graph.with_attributes(factors))

    def scorer(self) -> Scorer:
        settings = {"group": self.groups, "audience": self.audience}
        return Scorer(
            self.graph,
            engine=self.engine,
            insist=self.insist,
            random_seed=self.random_seed,
            settings=settings,
        )

    def score(self, specs: Sequence[Spec]) -> pd.DataFrame:
        """Return a column for each spec, in node order."""
        table = self.scorer().table(specs)
        self.note_engines(specs)
        return table

    def note_engines(self, specs: Sequence[Spec]) -> None:
        if self.stored and (engines := self.scorer().plan(specs)):
            note(f"Engines: {', '.join(f'{column} {engine}' for column, engine in engines.items())}.")

    def spread(
        self,
        seeds: Iterable[Hashable],
        model: str | Spec,
        runs: int,
        trace: bool,
        without: Iterable[Hashable],
        values: Floats | None = None,
    ) -> Spread:
        if cypher := self._insisted_cypher("simulate spread"):
            if len(self.graph.positions(without, "immune node")):
                raise InputError(f"Immune nodes have no Cypher form. Use {option('engine', 'local')}.")
            if values is not None or self.groups is not None:
                raise InputError(
                    f"Groups, audiences and values have no Cypher form. Use {option('engine', 'local')}."
                )
            return cypher.spread(seeds, model, runs, self.random_seed, trace)
        return simulate_spread(
            self.graph, seeds, model, runs, self.random_seed, trace, without, values, self.groups
        )

    def warn_of_ignored_decay(self, subject: str) -> None:
        if self.graph.simplification.faded:
            warn(ignores_decay(subject))

    def stats(self) -> dict[str, Any]:
        self.warn_of_ignored_decay("Each statistic but weighted_clustering")
        cypher = self._insisted_cypher("describe a network")
        return describe_network(self.graph, self.random_seed, cypher.centralization() if cypher else None)

    def read_log(self, source: LogSource) -> "Log":
        from graphinf.io.log_matching import match_log
        from graphinf.io.logs import read_log

        if source.log_query is None:
            return match_log(self.graph, read_log(source, self.encoding), source, trust_ids=self.trust_ids)
        from graphinf.db.access import open_connection
        from graphinf.db.read.log_query import query_log

        with ExitStack() as stack:
            connection = (
                self.stored.connection if self.stored else stack.enter_context(closing(open_connection()))
            )
            return match_log(self.graph, query_log(connection, source, self.stored), source)

    def store(self, table: pd.DataFrame, meaning: str, *, overwrite: bool) -> None:
        """Store each column as a node property, in a run of its own. Its `meaning` goes on record."""
        if self.stored is None:
            raise InputError("Only a network in the database has nodes to store values on.")
        from graphinf.db.scores.storing import store_values

        store_values(self.stored, table, meaning, overwrite=overwrite)

    def describe_edge(self) -> str | None:
        if self.stored is None:
            return None
        from graphinf.db.read.meaning import describe_edge

        return describe_edge(self.stored)

    def _insisted_cypher(self, task: str) -> "CypherEngine | None":
        """Return the Cypher engine if it was asked for. GDS has no part in what is not a measure."""
        if self.engine and self.engine.name == "cypher":
            return cast("CypherEngine", self.engine)
        if self.insist:
            raise InputError(f"The gds engine cannot {task}. Use {option('engine', 'local')} or cypher.")
        return None

    def close(self) -> None:
        """Free what the engine holds on the server."""
        if self.engine:
            self.engine.close()
