"""Flags that several commands share."""

from graphinf.cli.options.common import (
    ENGINE,
    RANDOM_SEED,
    Measures,
    Overwrite,
    Plot,
    Quiet,
    Scheduler,
    Workers,
)
from graphinf.cli.options.source import (
    DATABASE_PANEL,
    FILE_HELP,
    RULES,
    DatabaseFlags,
    FileFlags,
    RuleFlags,
    SetupFlags,
    database_source,
)
