"""`enrich --follow` in a process of its own, and an application beside it."""

import json
import os
import queue
import re
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
from neo4j.exceptions import TransientError


class Following:
    """`records` gives each run's record, with the time at which it was logged."""

    def __init__(self, environment, *arguments):
        command = [
            sys.executable,
            "-m",
            "graphinf",
            "enrich",
            *map(str, arguments),
            "--follow",
            "--log-format=json",
        ]
        self.process = psutil.Popen(
            command,
            env=os.environ | environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.records = queue.Queue()
        self.warnings = []
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self):
        for line in map(json.loads, self.process.stderr):
            if "record" in line:
                self.records.put((time.perf_counter(), line["record"]))
            elif line["level"] != "info":
                self.warnings.append(line["message"])

    def next_refresh(self):
        when, record = self.records.get(timeout=900)
        assert record["status"] == "succeeded", record
        return when, record

    @contextmanager
    def suspended(self):
        self.process.suspend()
        try:
            yield
        finally:
            self.process.resume()

    def peak_bytes(self):
        """Only Linux says this of a process that is running."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status)[1])

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        if self.process.poll() is None:
            self.process.terminate()
        self.process.wait()


class Traffic:
    """An application's transactions. Nothing is retried: `lost` counts those that a deadlock ended."""

    def __init__(self):
        self.seconds = []
        self.lost = 0

    def latency(self):
        return 1000 * np.percentile(self.seconds, 99), 1000 * max(self.seconds)


@contextmanager
def traffic(driver, work, per_second, seed=0):
    """Run `work(tx, random)` at this rate, on one connection. One that comes late is timed from when it was due."""
    done, seen, failures = threading.Event(), Traffic(), []

    def send():
        random, due = np.random.default_rng(seed), time.perf_counter()
        with driver.session() as session:
            while not done.wait(max(0, due - time.perf_counter())):
                try:
                    with session.begin_transaction() as tx:
                        work(tx, random)
                except TransientError as error:
                    if "Deadlock" not in error.code:
                        failures.append(error)
                    seen.lost += 1
                seen.seconds.append(time.perf_counter() - due)
                due += 1 / per_second

    sender = threading.Thread(target=send)
    sender.start()
    try:
        yield seen
        assert sender.is_alive() and not failures, failures
    finally:
        done.set()
        sender.join()
