"""The official Neo4j image with the pinned GDS, as the tests' server."""

import secrets
import tempfile
from contextlib import contextmanager
from pathlib import Path

from graphinf.server.configuration import PRIVATE
from graphinf.server.jars import Manifest, copy_gds
from graphinf.server.java import LINES
from graphinf.server.local import Endpoint

BOLT_PORT = 7687


def engine_answers():
    import docker

    try:
        return docker.from_env(timeout=5).ping()
    except (docker.errors.DockerException, OSError):
        return False


def image(line):
    return f"neo4j:{Manifest.of(line).neo4j}-community"


def environment(line):
    """Return the local server's settings as the image takes them."""
    settings = {**PRIVATE, **LINES[line].settings, "dbms.security.procedures.unrestricted": "gds.*"}
    return {"NEO4J_" + name.replace("_", "__").replace(".", "_"): value for name, value in settings.items()}


@contextmanager
def running(line):
    from testcontainers.core.container import DockerContainer
    from testcontainers.core.wait_strategies import LogMessageWaitStrategy

    password = secrets.token_hex(16)
    with tempfile.TemporaryDirectory() as plugins:
        copy_gds(line, plugins)
        Path(plugins).chmod(0o755)
        container = (
            DockerContainer(image(line))
            .with_envs(
                **environment(line), NEO4J_AUTH=f"neo4j/{password}", NEO4J_server_memory_heap_max__size="2g"
            )
            .with_volume_mapping(plugins, "/plugins")
            .waiting_for(LogMessageWaitStrategy(r" Started\.").with_startup_timeout(240))
        )
        # Its own methods would publish the port on every interface.
        container.ports[str(BOLT_PORT)] = ("127.0.0.1", None)
        with container:
            yield Endpoint(f"bolt://127.0.0.1:{container.get_exposed_port(BOLT_PORT)}", "neo4j", password)
