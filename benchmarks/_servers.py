"""A server of the benchmark's own, which is gone afterwards."""

import tempfile
from contextlib import contextmanager

import neo4j

from graphinf.server.local import LocalServer


@contextmanager
def stopped_server():
    with tempfile.TemporaryDirectory() as home:
        server = LocalServer(home)
        try:
            yield server
        finally:
            server.stop()


@contextmanager
def started(server):
    """Yield a driver, and the variables that lead a command to the same server."""
    endpoint = server.start()
    options = {"telemetry_disabled": True, "notifications_min_severity": "OFF"}
    with neo4j.GraphDatabase.driver(endpoint.uri, auth=endpoint.auth, **options) as driver:
        yield driver, endpoint.environment()


@contextmanager
def scratch_server():
    with stopped_server() as server, started(server) as access:
        yield access
