"""Real Neo4j servers for the database tests. Each pytest process, and so each xdist worker, has its own.

GRAPHINF_TEST_LINES    the lines that `neo4j` runs on: `current` (the default), `lts`, or `current,lts`
GRAPHINF_TEST_HOME     keep the shared servers here, and leave them running for the next run
GRAPHINF_TEST_DOCKER   if set, and a Docker engine answers, the shared servers are containers

`python -m tests.support.servers` stops the servers under GRAPHINF_TEST_HOME.
"""

import logging
import os
import shutil
import warnings
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from graphinf.db.load.constraints import schema_statements
from graphinf.runtime import logger
from graphinf.server.jars import cache_folder
from graphinf.server.local import LocalServer

LINES = os.environ.get("GRAPHINF_TEST_LINES", "current").split(",")
_SERVER_FIXTURES = {"neo4j", "neo4j_current", "neo4j_without_gds", "private_server"}
_HEAP = "2g"
# Each test refills the database, and planning the same queries anew would be most of its time.
_KEEP_PLANS = {"dbms.cypher.min_replan_interval": "1h"}
# Test servers live briefly: the optimising compiler and a concurrent collector would cost more than they save.
# Without that compiler Java keeps only 48 MB of code, and would keep discarding what Neo4j needs again.
_QUICK_START = (
    "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m -XX:+UseSerialGC -Xms512m "
    "-XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote"
)


class RunningServer:
    """A server as a test sees it. `local` is its LocalServer, unless it is a container."""

    def __init__(self, endpoint, line, local=None):
        self.line = line
        self.local = local
        self.database = "neo4j"
        self._connect(endpoint)

    def _connect(self, endpoint):
        from neo4j import GraphDatabase

        self.uri, self.auth, self.environment = endpoint.uri, endpoint.auth, endpoint.environment()
        self.driver = GraphDatabase.driver(
            self.uri, auth=self.auth, telemetry_disabled=True, notifications_min_severity="OFF"
        )

    def query(self, cypher, /, **parameters):
        with self.driver.session(database=self.database) as session:
            return session.run(cypher, parameters).data()

    def wipe(self, rows=50_000, schema=()):
        """Remove all nodes, projections, constraints and indexes, but the built-in lookups.

        `schema` holds statements `CREATE CONSTRAINT name …`, whose constraints are kept or made.
        """
        wanted = {statement.split()[2]: statement for statement in schema}
        found = self.query("SHOW INDEXES YIELD name, type, owningConstraint WHERE type <> 'LOOKUP'")
        for index in found:
            if wanted.pop(index["name"], None) is None:
                kind = "INDEX" if index["owningConstraint"] is None else "CONSTRAINT"
                self.query(f"DROP {kind} $name", name=index["name"])
        self.query("MATCH ()-[r]->() CALL (r) { DELETE r } IN TRANSACTIONS OF $rows ROWS", rows=rows)
        self.query("MATCH (n) CALL (n) { DELETE n } IN TRANSACTIONS OF $rows ROWS", rows=rows)
        for statement in wanted.values():
            self.query(statement)
        if self.local is None or self.local.gds:
            self.query(
                "CALL gds.graph.list() YIELD graphName AS name "
                "CALL gds.graph.drop(name) YIELD graphName RETURN graphName"
            )

    def stop(self):
        self.driver.close()
        self.local.stop()

    def kill(self):
        """End the server as a crash would."""
        import psutil

        server = psutil.Process(self.local.status()["pid"])
        server.kill()
        server.wait(30)

    def start(self):
        """Start again after `stop` or `kill`, with the same data and, if it is still free, the same port."""
        self.driver.close()
        self._connect(_start_quietly(self.local))

    def restart(self):
        self.stop()
        self.start()


def _start_quietly(server):
    """Keep the notes of a start out of the test that happens to cause it."""
    before = logger.level
    logger.setLevel(logging.ERROR)
    try:
        return server.start()
    finally:
        logger.setLevel(before)


def pytest_configure(config):
    """Cut the tests off from the developer's own servers, before any fixture of any scope runs."""
    patch = pytest.MonkeyPatch()
    config.add_cleanup(patch.undo)
    for name in [*os.environ]:
        if name.startswith("NEO4J_") or name in ("GRAPHINF_HOME", "GRAPHINF_HEAP"):
            patch.delenv(name)
    patch.setenv("GRAPHINF_JARS", str(cache_folder()))
    patch.setenv("GRAPHINF_JAVA_OPTIONS", os.environ.get("GRAPHINF_JAVA_OPTIONS", _QUICK_START))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if _SERVER_FIXTURES.intersection(item.fixturenames):
            item.add_marker("database")


def stop_servers_under(folder):
    for state in Path(folder).glob("**/servers/*/server.json"):
        LocalServer(state.parents[2], state.parent.name).stop()


@pytest.fixture(scope="session", autouse=True)
def _home_of_the_session(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GRAPHINF_HOME", str(home))
        yield home
    stop_servers_under(home)


@pytest.fixture(autouse=True)
def _no_server_left_running(_home_of_the_session):
    """A test that starts the default server on demand gets an empty one, and does not leave it behind."""
    yield
    stop_servers_under(_home_of_the_session)
    shutil.rmtree(_home_of_the_session / "servers", ignore_errors=True)


@contextmanager
def _shared(line, gds, tmp_path_factory):
    if gds and os.environ.get("GRAPHINF_TEST_DOCKER"):
        from tests.support import containers

        if containers.engine_answers():
            with containers.running(line) as endpoint:
                yield RunningServer(endpoint, line)
            return
        warnings.warn("No Docker engine answers, so the tests use the local server.", stacklevel=1)
    kept = os.environ.get("GRAPHINF_TEST_HOME")
    name = os.environ.get("PYTEST_XDIST_WORKER", "main") + ("" if gds else "-without-gds")
    server = LocalServer(
        Path(kept, name) if kept else tmp_path_factory.mktemp(name), line, gds, _KEEP_PLANS, _HEAP
    )
    try:
        yield RunningServer(_start_quietly(server), line, server)
    finally:
        if not kept:
            server.stop()
            shutil.rmtree(server.home)


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    """Return `get(line, gds=True)`, which starts each shared server on first use. It wipes nothing."""
    servers = {}
    with ExitStack() as stack:

        def get(line, gds=True):
            if (line, gds) not in servers:
                server = servers[line, gds] = stack.enter_context(_shared(line, gds, tmp_path_factory))
                stack.callback(server.driver.close)
            return servers[line, gds]

        yield get


def loaded_before(label):
    """Mark a test whose database starts with the constraints that an earlier load under this label would leave.

    Each change of the schema makes the server plan every query anew, which is most of the time of a small load.
    """
    return pytest.mark.schema(*schema_statements(label, "id"))


def use(server, monkeypatch):
    for name, value in server.environment.items():
        monkeypatch.setenv(name, value)
    return server


def _emptied(server, request, monkeypatch):
    marker = request.node.get_closest_marker("schema")
    server.wipe(schema=() if marker is None else marker.args)
    return use(server, monkeypatch)


@pytest.fixture(params=LINES)
def neo4j(request, shared_server, monkeypatch):
    """An empty database with GDS, named by NEO4J_*, on each line in turn. For Cypher that no other test runs."""
    return _emptied(shared_server(request.param), request, monkeypatch)


@pytest.fixture
def neo4j_current(request, shared_server, monkeypatch):
    """As `neo4j`, on the current line only."""
    return _emptied(shared_server("current"), request, monkeypatch)


@pytest.fixture
def neo4j_without_gds(request, shared_server, monkeypatch):
    return _emptied(shared_server("current", gds=False), request, monkeypatch)


@contextmanager
def private(tmp_path_factory, settings, **arguments):
    """Run a server that nobody else uses, given LocalServer's arguments."""
    home = tmp_path_factory.mktemp("private")
    local = LocalServer(home, settings=_KEEP_PLANS | settings, heap=_HEAP, **arguments)
    server = RunningServer(_start_quietly(local), local.line, local)
    try:
        yield server
    finally:
        server.stop()
        shutil.rmtree(home)


@pytest.fixture
def private_server(tmp_path_factory, monkeypatch):
    """Return a function that starts a server for this test alone."""
    with ExitStack() as stack:
        yield lambda **arguments: use(
            stack.enter_context(private(tmp_path_factory, **arguments)), monkeypatch
        )


if __name__ == "__main__":
    stop_servers_under(os.environ["GRAPHINF_TEST_HOME"])
