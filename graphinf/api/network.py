"""A network that lives in Neo4j."""

from collections.abc import Hashable, Iterable
from typing import Any

import pandas as pd

from graphinf.api import displays
from graphinf.api.functions import Verbs
from graphinf.db.connection import Connection
from graphinf.db.read.defaults import labels_of
from graphinf.db.read.graph import open_graph, read_graph
from graphinf.db.read.nodes import require_properties
from graphinf.db.read.projection import projected_properties
from graphinf.db.runs.checking import checked_settings
from graphinf.db.runs.settings import WriteSettings
from graphinf.db.scores.storing import store_values
from graphinf.db.serving.freshness import read_freshness
from graphinf.db.serving.standing import read_standing
from graphinf.db.serving.top import top_scores
from graphinf.db.source import DatabaseSource
from graphinf.enrichment.cleaning import clean
from graphinf.enrichment.options import EnrichArguments
from graphinf.enrichment.pipeline import enrich
from graphinf.enrichment.request import EnrichRequest, measures_to_write
from graphinf.graph.core import Graph
from graphinf.graph.given_tables import as_node_table
from graphinf.graph.group_options import Grouping
from graphinf.graph.table_types import PerNode
from graphinf.rendering.html import field_rows, notebook_html
from graphinf.runtime import busy, running
from graphinf.runtime.declarations import method_taking_fields_of
from graphinf.runtime.docstrings import in_database


class Network(Verbs):
    """A part of a database, from `Database.network`. Each call reads it afresh.

    It has each verb that a Graph has a function for, with the same arguments, and `engine` besides.
    """

    def __init__(self, connection: Connection, source: DatabaseSource) -> None:
        self._connection = connection
        self._source = source

    @in_database()
    def graph(self, attributes: str | Iterable[str] = ()) -> Graph:
        """Read the network into memory.

        Parameters:
            attributes: The node properties to read with it. One that no node has is an error. A projection also
                brings its own, such as those that GDS added in mutate mode.

        Returns:
            A `Graph`, which every function takes.

        Examples:
            >>> network = gi.connect().load(gi.read("lesmis"), "Character")
            >>> network.graph()
            <Graph: 77 nodes, 254 edges, undirected, weighted>
        """
        names = [attributes] if isinstance(attributes, str) else list(attributes)
        projected = projected_properties(self._connection, self._source) if self._source.projection else ()
        wanted = list(dict.fromkeys([*names, *projected]))
        stored = read_graph(self._connection, self._source, wanted, timed=True)
        absent = [name for name in names if name not in stored.graph.attributes]
        require_properties(self._connection, stored.source.labels, absent)
        return stored.graph

    @in_database(EnrichArguments)
    @method_taking_fields_of(EnrichArguments)
    def enrich(self, given: EnrichArguments) -> dict[str, Any]:
        """Score every node, and store each score as a node property.

        Returns:
            The run's record, or a dry run's plan.

        Examples:
            >>> network = gi.connect().load(gi.read("lesmis"), "Character")
            >>> network.enrich("hindex")["properties"]
            ['hindex']
        """
        settings = checked_settings(**given.settings())
        specs = measures_to_write(given.measures, communities=given.communities)
        request = EnrichRequest(self._source, specs, settings, grouping=given.grouping())
        with busy(), running(given.workers, None if given.dry_run else given.scheduler):
            return displays.run(enrich(self._connection, request, request.new_run(), dry_run=given.dry_run))

    @in_database(WriteSettings)
    def write(
        self,
        values: "pd.DataFrame | pd.Series[Any] | PerNode",
        *,
        overwrite: bool = False,
        index: bool = True,
    ) -> dict[str, Any]:
        """Store your own values as node properties, as safely as `enrich` does.

        Parameters:
            values: A DataFrame or a named Series by node id, a table of Polars or Arrow with a column of ids, or a
                dict such as `{"score": {node: value}}`. Each column is a property. A node that has no value loses it.

        Returns:
            The run's record.

        Examples:
            >>> network = gi.connect().load(gi.read("lesmis"), "Character")
            >>> scores = gi.clustering(network.graph()).rename("knit")
            >>> network.write(scores)["properties"]
            ['knit']
        """
        with open_graph(self._connection, self._source, (), for_writing=True) as stored:
            key = stored.source.key if isinstance(stored.source.key, str) else None
            table = as_node_table(values, stored.graph.ids, "What write stores", key=key)
            table = stored.graph.captions.removed_from(table)
            return displays.run(store_values(stored, table, overwrite=overwrite, index=index))

    @in_database()
    def clean(self) -> dict[str, Any]:
        """Remove all that `enrich` and `write` left on the network's labels. The network stays.

        Returns:
            The `properties` and `indexes` that were removed, and the number of `values`.

        Examples:
            >>> network = gi.connect().load(gi.read("lesmis"), "Character")
            >>> _ = network.enrich("hindex")
            >>> "hindex" in network.clean()["properties"]
            True
        """
        return displays.cleaned(clean(self._connection, labels_of(self._connection, self._source)))

    @in_database()
    def top(
        self,
        by: str,
        n: int = 10,
        *,
        near: Hashable | None = None,
        hops: int | None = None,
        group: str | None = None,
        communities: bool = False,
    ) -> pd.DataFrame:
        """Read the best nodes by a stored score.

        Parameters:
            by: The property. For the places of seeds, blocks and sensors, and for constraint, the lowest is best.
            n: How many nodes, or of each group.
            near: A node's id or caption. Only the nodes around it count, whichever way relationships point.
            hops: How far `near` looks; by default 2.
            group: Give the best of each group that this node property names.
            communities: Or of each stored community.

        Returns:
            A DataFrame by node id, best first. With `near`, it also has `hops`, and with groups, `group`.

        Examples:
            >>> network = gi.connect().load(gi.read("lesmis"), "Character")
            >>> _ = network.enrich("degree")
            >>> network.top("degree", 2).index.tolist()
            ['Valjean', 'Gavroche']
            >>> network.top("degree", 2, near="Napoleon").index.tolist()
            ['Valjean', 'Myriel']
        """
        scores, captions = top_scores(
            self._connection, self._source, by, n, near, hops, Grouping(group=group, communities=communities)
        )
        return captions.beside(scores)

    @in_database()
    def standing(self, id: Hashable, by: str | None = None) -> pd.DataFrame:
        """Read one node's rank and percentile by the stored scores.

        Parameters:
            id: The node's id or caption.
            by: One property; by default, each number that graphinf has stored.

        Returns:
            A DataFrame by property, with `score`, `rank`, `of` and `percentile`: the percentage of scored nodes
            that are no better. Ties share the best rank. The row is null if the node has no such score.

        Examples:
            >>> network = gi.connect().load(gi.read("lesmis"), "Character")
            >>> _ = network.enrich("degree")
            >>> int(network.standing("Gavroche").loc["degree", "rank"])
            2
        """
        return read_standing(self._connection, self._source, id, by)

    @in_database()
    def freshness(self) -> pd.DataFrame:
        """Say how old the stored scores are, and whether the network has changed since. It reads the whole network.

        Returns:
            A DataFrame by property, with `label`, `spec`, `written_at`, `checked_at`, `age_seconds`, `complete`
            and `changed`. Where that is unknown it is null, and `reason` says why.

        Examples:
            >>> network = gi.connect().load(gi.read("lesmis"), "Character")
            >>> _ = network.enrich("degree")
            >>> bool(network.freshness().loc["degree", "changed"])
            False
        """
        return read_freshness(self._connection, self._source)

    def __repr__(self) -> str:
        return f"<Network {self._source.title!r}>"

    def _repr_html_(self) -> str:
        given = {
            name: value
            for name, value in self._source.as_recorded().items()
            if value or (name == "directed" and value is False)
        }
        return notebook_html("A network in the database. Each call on it reads it afresh.", field_rows(given))
