"""End a run with a table of where its time went."""

from collections import Counter

import pytest

_ROWS = 20


def pytest_terminal_summary(terminalreporter):
    by_file = Counter()
    by_worker = Counter()
    for reports in terminalreporter.stats.values():
        for report in reports:
            if isinstance(report, pytest.TestReport):
                by_file[report.nodeid.partition("::")[0]] += report.duration
                by_worker[getattr(report, "worker_id", "main")] += report.duration
    if len(by_file) <= _ROWS:
        return
    longest = by_file.most_common(_ROWS)
    rest = (f"{len(by_file) - _ROWS} others", by_file.total() - sum(seconds for _, seconds in longest))
    workers = [(f"in all, on worker {worker}", seconds) for worker, seconds in sorted(by_worker.items())]
    terminalreporter.section("where the time went")
    for name, seconds in [*longest, rest, *workers]:
        terminalreporter.line(f"{seconds:6.0f} s  {name}")
