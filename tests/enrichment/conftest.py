import pytest

import graphinf as gi
from tests.enrichment.scene import populate, users_of


@pytest.fixture
def server(neo4j_current):
    populate(neo4j_current)
    return neo4j_current


@pytest.fixture
def users(server):
    return users_of(gi.connect(server.driver))
