"""A server of the benchmark's own, which is gone afterwards."""

import tempfile
from contextlib import contextmanager

import neo4j

from graphinf.server.local import LocalServer


@contextmanager
def scratch_server():
    """Yield a driver, and the variables that lead a command to the same server."""
    with tempfile.TemporaryDirectory() as home:
        server = LocalServer(home)
        try:
            endpoint = server.start()
            options = {"telemetry_disabled": True, "notifications_min_severity": "OFF"}
            with neo4j.GraphDatabase.driver(endpoint.uri, auth=endpoint.auth, **options) as driver:
                yield driver, endpoint.environment()
        finally:
            server.stop()
