from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from graphinf.io.log_source import LogSource
from graphinf.presentation import Presentation, present
from graphinf.rendering.text import Passage, Prose
from graphinf.runtime import Flag, InputError, as_flag, option, warn
from graphinf.verbs.common.request import VERBS, Shell
from graphinf.verbs.common.storing import Storing, WriteFlag

if TYPE_CHECKING:
    from graphinf.analysis import Setup
    from graphinf.calibration.result import Fit


@VERBS.register(
    "fit",
    place=11,
    question="How easily did things really spread?",
    example="fit retweets.csv --flow against --log shares.csv",
    draws=True,
)
@dataclass(frozen=True, kw_only=True)
class FitModel(LogSource, Storing):
    """Learn how easily things spread from a log of who took up what and when, and say how far to trust it.

    The model is the independent cascade.

    Returns:
        A `Fit`, with the chance `p` and its `interval`, and whether the log gives `evidence` of spreading at all.
        Other functions take it as their model.

    Examples:
        >>> graph = gi.read("retweets.csv", flow="against")
        >>> fitted = gi.fit(graph, "shares.csv")
        >>> round(fitted.p, 2), fitted.evidence
        (0.1, True)
    """

    table: Annotated[
        Literal["factors", "calibration"] | None,
        Flag("Give this table. The factors can go to --nodes.", spelt=("--show",), only="shell"),
    ] = None
    write: Annotated[
        str | None,
        WriteFlag(
            "Store each node's factors under a prefix, as PREFIX_sender and PREFIX_receiver.",
            metavar="PREFIX",
        ),
    ] = None

    def run(self, setup: "Setup") -> "Fit":
        from graphinf.analysis import IN_NEO4J
        from graphinf.calibration.fitting import fit_log

        self.check_store(setup, f"{as_flag('show', 'factors')} -o FILE")
        if setup.engine in IN_NEO4J:
            raise InputError(
                f"The {setup.engine} engine cannot fit a model. Use {option('engine', 'local')}."
            )
        with self.open(setup) as analysis:
            analysis.warn_of_ignored_decay("The fit")
            result = fit_log(analysis.read_log(self), setup.random_seed, self.write)
            self.store(analysis, result.factors, "fit")
        return result

    def show(self, setup: "Setup", shell: Shell) -> None:
        result = self.run(setup)
        shown = present(result)
        if shown.caveat is not None and (self.table is not None or not shell.for_people):
            warn(shown.caveat)
        if self.table is None:
            shell.give(shown, _passages(result, shown))
        elif self.table == "factors":
            shell.give(Presentation(rows=result.factors, captions=shown.captions))
        elif result.calibration is None:
            raise InputError("The log is too small to hold items out, so there is no calibration.")
        else:
            shell.give(present(result.calibration))
        shell.draw(result)


def _passages(result: "Fit", shown: Presentation) -> Iterator[Passage]:
    yield Prose(shown.sentences)
    yield from shown.tables.values()
    if shown.caveat is not None:
        return
    advice = [f"For other commands: {as_flag('model', result.model)}"]
    if result.factors_recommended and result.model != result.factor_model:
        advice.append(
            f"For the factors, add {as_flag('write', 'PREFIX')}; or save {as_flag('show', 'factors')} -o factors.csv, "
            f"and give that to {as_flag('nodes')}."
        )
    yield Prose(advice, wraps=False)
