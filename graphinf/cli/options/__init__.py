"""Flags that several commands share. Their parts, for a group of one's own, are in `common` and `source`."""

from graphinf.cli.options.common import RUNNING, Plot, Quiet, count_option
from graphinf.cli.options.source import LabelFlags, SetupFlags, StoredFlags
