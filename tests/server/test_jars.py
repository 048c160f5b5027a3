"""Installing jars, from a small Maven repository on loopback."""

import hashlib
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from graphinf import ExternalError
from graphinf.server import jars
from graphinf.server.jars import Jar, Manifest, install

EVERYTHING = jars.SERVER + jars.GDS


class Repository:
    def __init__(self, folder):
        self.folder, self.asked, self.refusals = folder, [], []
        self.manifest = Manifest(
            "1",
            "2",
            (
                self.publish("gdslib", "org.other:core:3:linux"),
                self.publish("lib", "org.example:core:3"),
                self.publish("plugins", "org.example.gds:proc:2"),
            ),
        )

    def publish(self, folder, coordinates):
        content = coordinates.encode() * 10_000
        jar = Jar(folder, coordinates, len(content), hashlib.sha256(content).hexdigest())
        file = self.folder / jar.remote_path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
        return jar


@pytest.fixture
def repository(tmp_path, monkeypatch):
    made = Repository(tmp_path / "repository")

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            made.asked.append(self.path)
            if made.refusals:
                self.send_error(made.refusals.pop())
            else:
                super().do_GET()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=made.folder)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("GRAPHINF_MAVEN_URL", f"http://me:s3cret@127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("GRAPHINF_JARS", str(tmp_path / "jars"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(jars, "_FIRST_PAUSE_SECONDS", 0.001)
        yield made
        server.shutdown()


def test_jars_are_fetched_once_and_the_servers_come_first(repository, notes):
    files = install(repository.manifest, EVERYTHING)
    assert [file.parent.name for file in files] == ["lib", "plugins", "gdslib"]
    assert files[2].read_bytes().startswith(b"org.other:core:3:linux")
    assert "/org/other/core/3/core-3-linux.jar" in repository.asked
    assert install(repository.manifest, EVERYTHING) == files
    assert len(repository.asked) == 3
    assert notes().count("Fetching") == 1


def test_an_interrupted_or_damaged_install_fetches_only_what_it_lacks(repository):
    kept, damaged, half = install(repository.manifest, EVERYTHING)
    damaged.write_bytes(b"x" * damaged.stat().st_size)
    half.rename(half.with_suffix(".part"))
    repository.asked.clear()
    install(repository.manifest, EVERYTHING)
    assert len(repository.asked) == 2
    assert all(jar.is_intact(repository.manifest.root) for jar in repository.manifest.jars)
    assert not list(kept.parents[1].rglob("*.part"))


def test_two_installs_at_once_fetch_each_jar_once(repository):
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(lambda _: install(repository.manifest, EVERYTHING), range(2))
    assert first == second
    assert len(repository.asked) == 3


def test_a_jar_with_the_wrong_checksum_is_never_installed(repository):
    jar = repository.manifest.jars[1]
    (repository.folder / jar.remote_path).write_bytes(b"something else")
    with pytest.raises(ExternalError, match=r"org\.example:core:3: its SHA-256"):
        install(repository.manifest, jars.SERVER)
    assert not list(jar.file(repository.manifest.root).parent.iterdir())


def test_a_busy_repository_is_asked_again(repository):
    repository.refusals += [503, 429]
    assert install(repository.manifest, jars.SERVER)[0].exists()
    assert len(repository.asked) == 3


def test_a_refusal_is_final_and_the_mirrors_password_stays_out_of_it(repository, notes):
    repository.refusals.append(404)
    with pytest.raises(ExternalError, match=r"HTTP 404.*GRAPHINF_MAVEN_URL") as refused:
        install(repository.manifest, jars.SERVER)
    assert len(repository.asked) == 1
    assert "s3cret" not in str(refused.value) + notes()
    assert refused.value.__context__ is None


@pytest.mark.parametrize("line", ["current", "lts"])
def test_the_shipped_manifests_are_whole(line, tmp_path):
    manifest = Manifest.of(line)
    coordinates = {jar.coordinates for jar in manifest.jars}
    assert {
        f"org.neo4j:neo4j:{manifest.neo4j}",
        f"org.neo4j.gds:opengds-extension:{manifest.gds}",
    } <= coordinates
    assert len({jar.file(tmp_path).name for jar in manifest.jars}) == len(manifest.jars)
    assert all(len(jar.sha256) == 64 and jar.folder in EVERYTHING for jar in manifest.jars)
