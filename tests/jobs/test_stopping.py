"""SIGTERM ends a run in one way, however early it comes."""

import json
import signal
import socket
import subprocess
import sys

import pytest

from tests.enrichment.scene import job_file


@pytest.mark.parametrize("schedule", [[], ["--every", "1h"]])
def test_sigterm_interrupts_a_run_that_is_still_connecting(tmp_path, schedule):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        silent.settimeout(60)
        job = job_file(tmp_path, connection={"uri": f"bolt://127.0.0.1:{silent.getsockname()[1]}"})
        command = [sys.executable, "-m", "graphinf", "enrich", job, "--format", "json", *schedule]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process, silent.accept()[0]:
            process.terminate()
            record = json.loads(process.communicate(timeout=30)[0])
    assert process.returncode == 128 + signal.SIGTERM
    assert (record["status"], record["error"]) == ("interrupted", "Stopped by SIGTERM.")
