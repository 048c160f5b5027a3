"""The jars of a server line: which they are, where they are kept, and how they are fetched and verified."""

import hashlib
import json
import os
import shutil
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import platformdirs

from graphinf.runtime import ExternalError, TransientError, note, plural, progress_bar
from graphinf.runtime.retry import attempts
from graphinf.server.locking import locked

if TYPE_CHECKING:
    import requests

SERVER = ("lib",)
GDS = ("plugins", "gdslib")

_PARALLEL_DOWNLOADS = 10
_RETRIES = 3
_FIRST_PAUSE_SECONDS = 0.5
_TIMEOUT_SECONDS = (10, 60)
_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)


class Jar(NamedTuple):
    folder: str
    """`lib` for the server's, `plugins` for GDS's own, `gdslib` for the libraries that only GDS needs."""
    coordinates: str
    """group:artifact:version, and perhaps :classifier."""
    size: int
    sha256: str

    @property
    def remote_path(self) -> str:
        group, artifact, version, *classifier = self.coordinates.split(":")
        name = "-".join([artifact, version, *classifier])
        return f"{group.replace('.', '/')}/{artifact}/{version}/{name}.jar"

    def file(self, root: Path) -> Path:
        # The group is part of the name, because artifacts of different groups share names.
        return root / self.folder / f"{self.coordinates.replace(':', '-')}.jar"

    def is_intact(self, root: Path) -> bool:
        try:
            with self.file(root).open("rb") as stored:
                return hashlib.file_digest(stored, "sha256").hexdigest() == self.sha256
        except FileNotFoundError:
            return False


@dataclass(frozen=True)
class Manifest:
    neo4j: str
    gds: str
    jars: tuple[Jar, ...]

    @classmethod
    def of(cls, line: str) -> "Manifest":
        stored = json.loads(resources.files("graphinf.server").joinpath(f"{line}.json").read_bytes())
        return cls(stored["neo4j"], stored["gds"], tuple(Jar(*row) for row in stored["jars"]))

    @property
    def root(self) -> Path:
        return cache_folder() / f"neo4j-{self.neo4j}-gds-{self.gds}"


def cache_folder() -> Path:
    """Return where jars are kept. Any number of homes may share it."""
    if chosen := os.environ.get("GRAPHINF_JARS"):
        return Path(chosen).expanduser().resolve()
    if home := os.environ.get("GRAPHINF_HOME"):
        return Path(home).expanduser().resolve() / "jars"
    return platformdirs.user_cache_path("graphinf", appauthor=False) / "jars"


def install(manifest: Manifest, folders: Sequence[str]) -> list[Path]:
    """Return these folders' jars, in that order, first fetching every one that is absent or damaged."""
    root = manifest.root
    wanted = [jar for folder in folders for jar in manifest.jars if jar.folder == folder]
    if missing := [jar for jar in wanted if not jar.is_intact(root)]:
        root.mkdir(parents=True, exist_ok=True)
        with locked(root / "lock", "another download of the server"):
            if missing := [jar for jar in missing if not jar.is_intact(root)]:
                _fetch_all(missing, manifest)
    return [jar.file(root) for jar in wanted]


def copy_gds(line: str, plugins: str | Path) -> None:
    """Put the pinned GDS in the plugins folder of a Neo4j that was installed some other way."""
    Path(plugins).mkdir(parents=True, exist_ok=True)
    for file in install(Manifest.of(line), GDS):
        shutil.copy(file, plugins)


def _fetch_all(jars: list[Jar], manifest: Manifest) -> None:
    import requests
    from jgo.constants import MAVEN_CENTRAL_URL

    repository = (os.environ.get("GRAPHINF_MAVEN_URL") or str(MAVEN_CENTRAL_URL)).rstrip("/")
    size = sum(jar.size for jar in jars)
    note(
        f"Fetching Neo4j {manifest.neo4j} with GDS {manifest.gds} (GPL-3): "
        f"{plural(len(jars), 'jar')}, {size / 1e6:.0f} MB, kept in {manifest.root}."
    )
    with (
        requests.Session() as session,
        progress_bar("Fetching Neo4j", size, in_bytes=True) as advance,
        ThreadPoolExecutor(_PARALLEL_DOWNLOADS) as pool,
    ):
        download = _Download(session, repository, manifest.root, advance, threading.Event())
        try:
            largest_first = sorted(jars, key=lambda jar: -jar.size)
            for fetched in as_completed([pool.submit(download.fetch, jar) for jar in largest_first]):
                fetched.result()
        finally:
            download.abandoned.set()


@dataclass(frozen=True)
class _Download:
    session: "requests.Session"
    repository: str
    root: Path
    advance: Callable[[float], None]
    abandoned: threading.Event

    def fetch(self, jar: Jar) -> None:
        jar.file(self.root).parent.mkdir(exist_ok=True)
        for attempt in attempts(_RETRIES, _FIRST_PAUSE_SECONDS):
            with attempt:
                if not self.abandoned.is_set():
                    self._fetch_once(jar)

    def _fetch_once(self, jar: Jar) -> None:
        """A jar gets its name only once its checksum is right."""
        import requests

        partial = jar.file(self.root).with_suffix(".part")
        status = None
        try:
            if self._save(jar, partial) == jar.sha256:
                partial.replace(jar.file(self.root))
                return
            problem = "its SHA-256 sum is not the one expected"
        except requests.RequestException as error:
            # Neither quote nor chain the error: it has the address, which may hold a mirror's password.
            status = None if error.response is None else error.response.status_code
            problem = f"HTTP {status}" if status else type(error).__name__
        finally:
            partial.unlink(missing_ok=True)
        failure = ExternalError if status and status not in _WORTH_RETRYING else TransientError
        raise failure(
            f"Could not fetch {jar.coordinates}: {problem}. Try again, which keeps what has arrived; "
            "or name a Maven mirror in GRAPHINF_MAVEN_URL, or your own server in NEO4J_URI."
        )

    def _save(self, jar: Jar, file: Path) -> str:
        digest = hashlib.sha256()
        address = f"{self.repository}/{jar.remote_path}"
        with (
            self.session.get(address, stream=True, timeout=_TIMEOUT_SECONDS) as answer,
            file.open("wb") as out,
        ):
            answer.raise_for_status()
            for piece in answer.iter_content(1 << 16):
                out.write(piece)
                digest.update(piece)
                self.advance(len(piece))
                if self.abandoned.is_set() or out.tell() > jar.size:
                    break
        return digest.hexdigest()
