"""The engine that computes inside Neo4j, with the Cypher procedures."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from graphinf.db.connection import ResultRow
from graphinf.db.engines import procedures
from graphinf.db.engines.statements import Statement
from graphinf.db.errors import ServerError, TooLargeError
from graphinf.db.read.graph import StoredGraph
from graphinf.diffusion.counting import Counting
from graphinf.diffusion.model import Model, parse_model
from graphinf.diffusion.models.threshold import Threshold
from graphinf.diffusion.results import RunTotals, Spread, trace_of
from graphinf.diffusion.spreading import seed_positions, summarize_spread
from graphinf.graph.core import Graph
from graphinf.measures import MEASURES, base_values
from graphinf.runtime import ExternalError, InputError, check_count, checkpoint, note, option, progress_bar
from graphinf.runtime.jit import Floats, Ints
from graphinf.runtime.specs import Spec

# How a procedure fails on a bad weight, base or seed; all of these were sound when the graph was read.
_COMPLAINT = "cannot be parsed to a Date"


class CypherEngine:
    """Runs read-only procedures on one stored graph. The graph in this process only checks input and orders rows."""

    name = "cypher"

    def __init__(self, stored: StoredGraph) -> None:
        self._stored = stored
        self._graph = stored.graph
        self._values = procedures.network_values(stored.source) | {"directed": stored.graph.directed}

    def close(self) -> None:
        """It holds nothing on the server."""

    def begin(self, measures: Sequence[tuple[str, Mapping[str, Any]]]) -> None:
        """Each procedure runs when its result is asked for."""

    def on_turned_arcs(self, graph: Graph) -> None:
        """The procedures read the relationships as they are stored."""

    def refusal(self, measure: str, parameters: Mapping[str, Any]) -> str | None:
        return procedures.measure_refusal(measure) or procedures.source_refusal(self._stored.source)

    def compute(self, measure: str, parameters: Mapping[str, Any]) -> Any:
        values = dict(self._values)
        if (base := procedures.base_of(measure, parameters)) is not None:
            self._note_base_from_elsewhere(measure, base)
            by_element_id = zip(self._element_ids, base_values(self._graph, base).tolist(), strict=True)
            values |= {"base": None, "base_values": dict(by_element_id)}
        if "threshold" in parameters:
            self._check_diffusion(Threshold(parameters["threshold"]))
        limited = parameters.get("steps") is not None
        columns = "RETURN collect(key) AS keys, collect(score) AS scores"
        columns += ", max(cut_short) AS cut_short" if limited else ""
        (row,) = self._run(measure, procedures.measure_statement(measure, parameters, values).then(columns))
        if row.get("cut_short"):
            note(f"{measure}: steps={parameters['steps']} cut some cascades short.")

        positions = self._positions(row["keys"])
        if not len(positions) == len(row["scores"]) == self._graph.node_count:
            raise _changed_meanwhile()
        scores = np.array(row["scores"], np.float64 if parameters.get("weighted") else None)
        return scores[np.argsort(positions)]

    def spread(
        self,
        seeds: Iterable[Hashable],
        model: str | Spec,
        runs: int = 1000,
        random_seed: int = 0,
        trace: bool = False,
    ) -> Spread:
        """Simulate like `graphinf.spread`. The coins are the procedure's own, so random results differ by chance."""
        graph, parsed, positions = self._graph, parse_model(model), seed_positions(self._graph, seeds)
        check_count("runs", runs)
        statement = procedures.spread_statement(
            parsed, graph.ids.take(positions).tolist(), runs, random_seed, self._values
        )
        self._check_diffusion(parsed)
        rows = self._run("spread", statement)
        note("Engine: cypher.")
        if rows[0]["cut_short"]:
            note(f"steps={parsed.steps} cut the spread short.")

        if parsed.is_random:
            first_run = [row["first_run"] | {"key": row["key"]} for row in rows if row["first_run"]]
            totals = self._totals(rows, runs)
        else:
            first_run = [row | {"step": row["round"]} for row in rows]
            totals = RunTotals.of_run(
                self._by_node(first_run, "step"), Counting.of(np.ones(graph.node_count))
            )
        traced = None
        if trace:
            recoveries = self._by_node(first_run, "recovered_at") if parsed.recovers else None
            traced = trace_of(graph, self._by_node(first_run, "step"), self._causes(first_run), recoveries)
        return summarize_spread(graph, positions, model, totals, traced)

    def centralization(self) -> tuple[float, float]:
        """Return the share of nodes that the main core activates: alone (LTC), and with its neighbours."""
        self._check_diffusion(Threshold())
        (row,) = self._run(
            "ltc", Statement.of("ltc", self._values | procedures.threshold_values(None) | {"core": None})
        )
        note("Engines: ltc and ltc_with_neighbors cypher, the other figures local.")
        return row["ltc"], row["ltc_with_neighbors"]

    def _note_base_from_elsewhere(self, measure: str, base: Any) -> None:
        name = base.partition(":")[0].strip() if isinstance(base, str) else ""
        if name in MEASURES and procedures.measure_refusal(name):
            note(f"{measure}: the base {name} has no Cypher form, so it is computed in this process first.")

    def _check_diffusion(self, model: Model) -> None:
        """Give the errors and the note on flow that the kernels would."""
        if refusal := procedures.source_refusal(self._stored.source, "local"):
            raise InputError(refusal)
        self._graph.note_assumed_flow()
        model.check(self._graph)

    def _run(self, what: str, statement: Statement) -> list[ResultRow]:
        try:
            with progress_bar(f"{what} in Cypher", None):
                rows = self._stored.connection.read(statement.query, statement.parameters)
        except TooLargeError as error:
            raise TooLargeError(f"{error} Or use {option('engine', 'local')}.", error.code) from None
        except ServerError as error:
            if _COMPLAINT in str(error):
                raise _changed_meanwhile() from None
            raise
        checkpoint()
        return rows

    @cached_property
    def _element_ids(self) -> list[str]:
        (row,) = self._stored.connection.read(
            "UNWIND $ids AS id OPTIONAL MATCH (n) WHERE id(n) = id RETURN collect(coalesce(elementId(n), '')) AS ids",
            {"ids": self._stored.internal_ids.tolist()},
        )
        return list(row["ids"])

    def _positions(self, keys: list[Any]) -> Ints:
        positions = self._graph.locate(keys)
        if (positions < 0).any():
            raise _changed_meanwhile()
        return positions

    def _by_node(self, rows: list[ResultRow], column: str) -> Ints:
        """Return a column of whole numbers in node order, with -1 for null and for nodes without a row."""
        known = [row for row in rows if row[column] is not None]
        values = np.full(self._graph.node_count, -1)
        values[self._positions([row["key"] for row in known])] = [row[column] for row in known]
        return values

    def _causes(self, rows: list[ResultRow]) -> Ints:
        caused = [row for row in rows if row["reached_by"] is not None]
        causes = np.full(self._graph.node_count, -1)
        reached, by = (self._positions([row[end] for row in caused]) for end in ("key", "reached_by"))
        causes[reached] = by
        return causes

    def _totals(self, rows: list[ResultRow], runs: int) -> RunTotals:
        hits = np.zeros(self._graph.node_count, np.int64)
        reached = self._positions([row["key"] for row in rows])
        hits[reached] = [round(row["probability"] * runs) for row in rows]
        # The sum of the squared sizes is a whole number, which the standard error gives back.
        squares = round((rows[0]["stderr"] or 0) ** 2 * runs * (runs - 1) + int(hits.sum()) ** 2 / runs)

        def by_step(column: str) -> Floats:
            events = [each for row in rows for each in row["timeline"] if each[column] is not None]
            steps = np.array([each[column] for each in events], np.int64)
            return np.bincount(steps, [each["runs"] for each in events], 1).astype(np.float64)

        return RunTotals(
            runs, np.array([squares], np.float64), hits, by_step("step"), by_step("recovered_at")
        )


def _changed_meanwhile() -> ExternalError:
    return ExternalError(
        f"The network changed while the Cypher procedure ran. Run it again, or use {option('engine', 'local')}."
    )
