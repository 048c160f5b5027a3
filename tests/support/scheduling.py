"""Deal the tests out to xdist's workers in groups, the longest first, so that all workers end together.

A worker starts each server that its tests need, and a new server takes half a minute to warm up. So the tests of one
server are one group. Those of the main server are two, since they are more than half of all the work.
"""

import pytest

_FIRST_HALF = ("tests/db/load/", "tests/db/read/", "tests/db/engines/")
_SERVER_GROUPS = ["current, second half", "current, first half", "lts", "without GDS"]


def _group(item):
    if "neo4j_without_gds" in item.fixturenames:
        return "without GDS"
    if "neo4j" in item.fixturenames and item.callspec.params["neo4j"] == "lts":
        return "lts"
    if "shared_server" in item.fixturenames:
        return f"current, {'first' if item.nodeid.startswith(_FIRST_HALF) else 'second'} half"
    return item.nodeid.partition("::")[0]


def _schema(item):
    marker = item.get_closest_marker("schema")
    return () if marker is None else marker.args


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    groups = {item: _group(item) for item in items}
    with_a_server = [groups[item] for item in items if item.get_closest_marker("database")]
    slow = [groups[item] for item in items if item.get_closest_marker("slow")]
    order = list(dict.fromkeys([*_SERVER_GROUPS, *with_a_server, *slow, *groups.values()]))
    # Tests with one schema follow each other, and so share the server's query plans.
    items.sort(key=lambda item: (order.index(groups[item]), _schema(item)))
    for item, group in groups.items():
        item.add_marker(pytest.mark.xdist_group(group))
