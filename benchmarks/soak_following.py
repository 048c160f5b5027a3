"""Change a graph at random while `enrich --follow` runs, with kills and restarts between, and check each outcome."""

import random
import time
from collections import Counter

from benchmarks._changes import CHANGES, JOB, Application
from benchmarks._following import Following
from benchmarks._servers import started, stopped_server
from benchmarks.harness import Figure, benchmark

COUNT, KILLS, RESTARTS, NODES = 500, 25, 4, 400
PATIENCE_SECONDS = 60


def outcome(application, driver):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        agree, whole = application.look(driver)
        if not whole:
            return "touched"
        if agree or time.monotonic() > deadline:
            return "right" if agree else "stale"
        time.sleep(0.1)


@benchmark
def changes():
    chance, outcomes = random.Random(0), Counter()
    kills = set(chance.sample(range(COUNT), KILLS))
    restarts = chance.sample(range(COUNT), RESTARTS)
    with stopped_server() as server, started(server) as (driver, environment):
        application = Application(
            lambda text, **values: [row.data() for row in driver.execute_query(text, values).records],
            NODES,
            0,
        )
        job = server.home / "job.toml"
        job.write_text(JOB)
        following = Following(environment, job)
        try:
            for step in range(COUNT):
                application.change(chance.choice(list(CHANGES)))
                if step in kills or step in restarts:
                    # A refresh begins within half a second.
                    time.sleep(chance.uniform(0, 0.5))
                if step in kills:
                    following.process.kill()
                    following.process.wait()
                    following = Following(environment, job)
                if step in restarts:
                    server.stop()
                    assert server.start().uri == environment["NEO4J_URI"]
                outcomes[outcome(application, driver)] += 1
                assert following.process.poll() is None
        finally:
            following.stop()
    assert application.reused_ids
    detail = (
        f"{COUNT} changes of {len(CHANGES)} kinds, {KILLS} kills and {RESTARTS} restarts of the server; "
        f"{application.reused_ids} ids were reused"
    )
    yield Figure(
        "Changes after which a score stayed wrong",
        100 * outcomes["stale"] / COUNT,
        "%",
        at_most=0,
        detail=detail,
    )
    yield Figure(
        "Changes after which a value of the application's was touched",
        100 * outcomes["touched"] / COUNT,
        "%",
        at_most=0,
    )
