"""A Neo4j with GDS that graphinf installs and runs for its user, on loopback."""

import os
import secrets
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import platformdirs
import psutil

from graphinf.runtime import ExternalError, InputError, as_flag, note, progress_bar, suggest, warn
from graphinf.server import configuration, importer, jars, java, process
from graphinf.server.locking import locked
from graphinf.server.state import State

_RIVAL = "another command that is starting or stopping the local Neo4j"
# The importer keeps nearly all its work off the heap.
_IMPORTER_HEAP_MB = 1024


@dataclass(frozen=True)
class Endpoint:
    uri: str
    username: str
    password: str = field(repr=False)
    started_now: bool = False
    """Whether the call that returned this started the server, rather than found it running."""

    @property
    def auth(self) -> tuple[str, str]:
        return self.username, self.password

    def environment(self) -> dict[str, str]:
        return {
            "NEO4J_URI": self.uri,
            "NEO4J_USERNAME": self.username,
            "NEO4J_PASSWORD": self.password,
            "NEO4J_DATABASE": "neo4j",
        }


class LocalServer:
    """The server of one line in one home. Each line has a folder, and so data, of its own.

    `gds`, `settings` (for neo4j.conf) and `heap` (such as "4g") take effect when it next starts.
    """

    def __init__(
        self,
        home: str | os.PathLike[str] | None = None,
        line: str = "current",
        gds: bool = True,
        settings: Mapping[str, object] | None = None,
        heap: str | None = None,
    ) -> None:
        if line not in java.LINES:
            raise InputError(f"There is no server line {line!r}.{suggest(line, java.LINES)}")
        home = home or os.environ.get("GRAPHINF_HOME")
        home = home or platformdirs.user_data_path("graphinf", appauthor=False)
        self.home = Path(home).expanduser().resolve()
        self.folder = self.home / "servers" / line
        self.line = line
        self.gds = gds
        self.settings = dict(settings or {})
        self.heap = heap or os.environ.get("GRAPHINF_HEAP")

    @classmethod
    def running_at(cls, uri: str | None) -> "LocalServer | None":
        """Return the server of the default home that has this address, if any."""
        for server in (cls(line=line) for line in java.LINES) if uri else ():
            with suppress(ExternalError, OSError):
                if server.status()["uri"] == uri:
                    return server
        return None

    @property
    def has_store(self) -> bool:
        return importer.has_store(self.folder)

    def start(self) -> Endpoint:
        """Return the running server's endpoint, installing and starting it if need be."""
        heap_mb = configuration.heap_mb(self.heap)
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with locked(self.folder / "lock", _RIVAL):
            state, running = self._find_server()
            if running and process.is_stopping(self.folder):
                _end(running)
            elif state and running:
                importer.remove_abandoned(self.folder)
                self._wait_until_ready(state, running)
                if self.heap and heap_mb != state.heap_mb:
                    warn(f"The local Neo4j keeps its heap of {state.heap_mb}m until `{self._stop_command}`.")
                return _endpoint(state)
            state = self._install_and_launch(state, heap_mb)
        endpoint = _endpoint(state, started_now=True)
        note(f"The local Neo4j is running at {endpoint.uri}. To stop it: {self._stop_command}")
        return endpoint

    def stop(self) -> bool:
        """Stop the server and keep its data. Return whether it was running."""
        if not self.folder.exists():
            return False
        with locked(self.folder / "lock", _RIVAL):
            state, running = self._find_server()
            if running:
                _end(running)
            if state:
                state.pid, state.ready = None, False
                state.write(self.folder)
        return running is not None

    def status(self) -> dict[str, Any]:
        """Describe the server without changing anything. `status` is running, starting or stopped."""
        state, running = self._find_server()
        live = state if running else None
        return {
            "status": "stopped" if live is None else "running" if live.ready else "starting",
            "line": self.line,
            "neo4j": state and state.neo4j,
            "gds": state and state.gds,
            "uri": live and _endpoint(live).uri,
            "pid": live and live.pid,
            "heap_mb": live and live.heap_mb,
            "folder": str(self.folder),
        }

    def import_into(self, staging: Path, arguments: Sequence[str]) -> None:
        """Run `neo4j-admin ARGUMENTS` with `staging` as its home. The server may be running."""
        class_path = jars.install(jars.Manifest.of(self.line), jars.SERVER)
        heap_mb = min(configuration.heap_mb(self.heap), _IMPORTER_HEAP_MB)
        command = java.admin_command(java.find_java(self.line), self.line, staging, class_path, heap_mb)
        importer.run_importer([*command, *arguments], staging)

    def replace_store(self, staging: Path, is_unused: Callable[[], bool]) -> bool:
        """Put the staged database in place of the server's, unless that is of use. A running server is restarted."""
        with locked(self.folder / "lock", _RIVAL):
            state, running = self._find_server()
            version, committed = jars.Manifest.of(self.line).neo4j, importer.log_state(self.folder)
            self._check_data_is_ours(state, version)
            # A server that an earlier release started could not open this release's store.
            if (running and state and state.neo4j != version) or not is_unused():
                return False
            if not (state and running):
                self._claim(state, version)
                importer.swap_in(staging, self.folder)
                return True
            command = running.cmdline()
            _end(running)
            # Someone may have connected and written between the question and the stop.
            if untouched := importer.log_state(self.folder) == committed:
                importer.swap_in(staging, self.folder)
            self._run(state, command)
        return untouched

    def _find_server(self) -> tuple[State | None, psutil.Process | None]:
        state = State.read(self.folder)
        return state, process.find(state.pid, java.home_argument(self.folder)) if state else None

    @property
    def _stop_command(self) -> str:
        return "graphinf server stop" + ("" if self.line == "current" else f" {as_flag('line', self.line)}")

    def _install_and_launch(self, state: State | None, heap_mb: int) -> State:
        manifest = jars.Manifest.of(self.line)
        self._check_data_is_ours(state, manifest.neo4j)
        executable = java.find_java(self.line)
        class_path = jars.install(manifest, jars.SERVER + jars.GDS if self.gds else jars.SERVER)
        state = self._claim(state, manifest.neo4j)
        importer.finish_swap(self.folder)
        state.gds = manifest.gds if self.gds else None
        state.heap_mb = heap_mb
        state.write(self.folder)
        configuration.write_first_password(self.folder, state.password)
        plugins = {"server.directories.plugins": manifest.root / "plugins"} if self.gds else {}
        settings = {**java.LINES[self.line].settings, **plugins, **self.settings}
        command = java.server_command(executable, self.line, self.folder, class_path, heap_mb)
        note(f"Starting the local Neo4j {manifest.neo4j}, with its data in {self.folder}.")
        try:
            self._launch(state, command, heap_mb, settings)
        except process.PortTakenError:
            self._launch(state, command, heap_mb, settings)
        return state

    def _claim(self, state: State | None, version: str) -> State:
        """Record the version, and a new server's password, before there is data that depends on them."""
        state = state or State(self.line, version, secrets.token_hex(16))
        state.neo4j = version
        state.write(self.folder)
        return state

    def _check_data_is_ours(self, state: State | None, version: str) -> None:
        if state is None:
            if not (self.folder / "data" / "databases").exists():
                return
            problem = "has lost its server.json, which holds the password. Restore that file"
        elif state.line != self.line:
            problem = f"holds data of the {state.line} line. Put it back in servers/{state.line}"
        elif _parse_version(state.neo4j) > _parse_version(version):
            problem = f"holds data of Neo4j {state.neo4j}, which {version} may not open. Upgrade graphinf"
        else:
            return
        raise ExternalError(f"{self.folder} {problem}, or set GRAPHINF_HOME to another folder.")

    def _launch(self, state: State, command: list[str], heap_mb: int, settings: Mapping[str, object]) -> None:
        state.port = configuration.free_port(state.port)
        configuration.write_settings(self.folder, state.port, heap_mb, settings)
        self._run(state, command)

    def _run(self, state: State, command: list[str]) -> None:
        running = process.launch(command, self.folder)
        try:
            state.pid, state.ready = running.pid, False
            state.write(self.folder)
            self._wait_until_ready(state, running)
        except BaseException:
            process.end(running)
            raise

    def _wait_until_ready(self, state: State, running: psutil.Process) -> None:
        if not state.ready:
            with progress_bar("Starting Neo4j", None):
                process.wait_until_started(running, self.folder)
            state.ready = True
            state.write(self.folder)


def _end(running: psutil.Process) -> None:
    with progress_bar("Stopping Neo4j", None):
        process.end(running)


def _endpoint(state: State, started_now: bool = False) -> Endpoint:
    uri = f"bolt://{configuration.HOST}:{state.port}"
    return Endpoint(uri, configuration.USERNAME, state.password, started_now)


def _parse_version(version: str) -> list[int]:
    return [int(part) for part in version.split(".")]
