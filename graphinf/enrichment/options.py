"""What `enrich` takes besides a run's settings. `--help` imports this, so it stays light."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, fields
from pathlib import Path
from typing import Annotated, Any, Literal

from graphinf.db.runs.settings import Rule, RunSettings, Settings, WriteSettings, settings_of
from graphinf.graph.group_options import GROUPS_PANEL, AudienceField, audience_text
from graphinf.runtime import Flag
from graphinf.runtime.declarations import MeasuresFlag
from graphinf.work import Resources


@dataclass(frozen=True, kw_only=True)
class StoredGrouping:
    """What a run does about groups. In a job file, these are keys at the top."""

    communities: Annotated[
        bool,
        Flag(
            "Store each node's community too. They start from the stored ones, and keep their labels.",
            panel=GROUPS_PANEL,
        ),
    ] = False
    community_property: Annotated[
        str | None, Flag("Where to store them; by default in `community`.", "PROPERTY", panel=GROUPS_PANEL)
    ] = None
    group: Annotated[
        str | None,
        Flag(
            "The property that names the groups for participation; by default, communities.",
            "ATTRIBUTE",
            panel=GROUPS_PANEL,
        ),
    ] = None
    audience: AudienceField = None


@dataclass(frozen=True)
class EnrichArguments(Resources, RunSettings, WriteSettings, StoredGrouping):
    """Those of `Network.enrich`."""

    measures: Annotated[
        str | Iterable[str],
        MeasuresFlag("A measure or several. Each one's name, or what its `as=NAME` says, is the property."),
    ] = ()
    _: KW_ONLY
    dry_run: Annotated[
        bool, Flag("Say what a run would do, and compute and write nothing.", panel="Writing")
    ] = False

    def grouping(self) -> StoredGrouping:
        given = {each.name: vars(self)[each.name] for each in fields(StoredGrouping)}
        given["audience"] = audience_text(self.audience)
        return StoredGrouping(**given)

    def settings(self) -> dict[str, Any]:
        return {each.name: vars(self)[each.name] for each in settings_of(Settings) if each.name in vars(self)}


@dataclass(frozen=True, kw_only=True)
class Following:
    """Whether a job runs whenever its network has changed."""

    follow: Annotated[
        bool,
        Flag("Keep running, and refresh the scores whenever the network has changed."),
    ] = False
    server_share: Annotated[
        float,
        Flag("The most of the server's time that following may take: 0.2 by default.", "SHARE", float),
        Rule(above=0, at_most=1),
    ] = 0.2


@dataclass(frozen=True, kw_only=True)
class Monitoring:
    """How a job is watched."""

    log_format: Annotated[Literal["text", "json"], Flag("Notes and errors as text, or as lines of JSON.")] = (
        "text"
    )
    metrics_file: Annotated[
        Path | None, Flag("After each run, write Prometheus metrics here.", "FILE", Path)
    ] = None
