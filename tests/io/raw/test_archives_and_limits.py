import bz2
import gzip
import io
import lzma
import subprocess
import sys
import tarfile
import zipfile

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import graphinf as gi
from tests.io.writers import into_bytes, spelt

EDGES = b"1 2\n"


def zipped(files):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in files.items():
                archive.writestr(name, data)

    return into_bytes(write)


def tarred(files):
    def write(file):
        with tarfile.open(fileobj=file, mode="w:bz2") as archive:
            for name, data in files.items():
                entry = tarfile.TarInfo(name)
                entry.size = len(data)
                archive.addfile(entry, io.BytesIO(data))

    return into_bytes(write)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_compression_is_told_by_content(read, pack):
    assert spelt(read(pack(EDGES), "edges.csv")) == "1>2"
    with pytest.raises(gi.InputError, match="damaged or cut short"):
        read(pack(EDGES)[:-5])


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_an_archive_gives_its_one_network(read, pack):
    files = {
        "x/README.x": b"hello",
        "x/meta.x": b"a: b",
        "__MACOSX/._x": b"?",
        "x/ent.x": b"n",
        "x/out.x": EDGES,
    }
    assert spelt(read(pack(files))) == "1>2"
    several = pack({"a.txt": EDGES, "in/b.txt.gz": gzip.compress(b"3 4")})
    with pytest.raises(gi.InputError, match="member="):
        read(several)
    assert spelt(read(several, member="b.txt.gz")) == "3>4"


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_nothing_is_unpacked_to_disk(read, pack, tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    assert spelt(read(pack({"../outside.txt": EDGES}))) == "1>2"
    assert sorted(each.name for each in tmp_path.rglob("*")) == ["network", "work"]


@pytest.mark.parametrize(
    ("variable", "low", "content"),
    [
        ("GRAPHINF_MAX_DECLARED_NODES", 9, "*Vertices 10"),
        ("GRAPHINF_MAX_DECLARED_NODES", 9, "% sym unweighted\n% 1 10 10\n1 2"),
        ("GRAPHINF_MAX_DECLARED_NODES", 9, "%%MatrixMarket matrix coordinate real general\n10 10 0"),
        ("GRAPHINF_MAX_LINE_BYTES", 9, "1 2\n1234567 1234567\n"),
        ("GRAPHINF_MAX_COLUMNS", 2, "1 2 3"),
        ("GRAPHINF_MAX_NODE_VALUES", 1, "graph [ node [ id 1 a 1 b 2 ] ]"),
        ("GRAPHINF_MAX_NESTING", 2, "graph [ node [ id 1 graphics [ ] ] ]"),
        ("GRAPHINF_MAX_NESTING", 2, '{"edges": [[1, 2]]}'),
        ("GRAPHINF_MAX_NESTING", 2, '<graphml><graph><node id="1"/></graph></graphml>'),
        ("GRAPHINF_MAX_EXPANSION", 1, gzip.compress(EDGES * 200_000, mtime=0)),
        ("GRAPHINF_MAX_EXPANSION", 1, pd.DataFrame({"from": [1] * 200_000, "to": 2}).to_parquet()),
    ],
    ids=range(11),
)
def test_each_limit_is_named_and_adjustable(read, monkeypatch, variable, low, content):
    assert read(content).node_count
    monkeypatch.setenv(variable, str(low))
    with pytest.raises(gi.InputError, match=f"the limit is {low}.*{variable}"):
        read(content)


REFUSE_UNDER_A_CAP = """
import resource, sys
import graphinf as gi, psutil
read = gi.read
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 700_000_000,) * 2)
for path in sys.argv[1:]:
    try:
        read(path)
    except gi.InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on address space")
def test_oversized_files_are_refused_under_a_memory_cap(tmp_path):
    (tmp_path / "private").write_text("not for the graph")
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    node = '<graphml><graph><node id="&e12;"/></graph></graphml>'
    files = [
        (gzip.compress(bytes(10_000_000)) * 2000, "MAX_EXPANSION"),
        (b"*Vertices 9000000000", "MAX_DECLARED_NODES"),
        (b"%%MatrixMarket matrix coordinate pattern general\n10000000 9999999 1\n1 2", "GB of memory"),
        (b"*Vertices 20000000", "GB of memory"),
        (b'*Vertices 5000000\n1 "a"', "GB of memory"),
        (b"% bip unweighted\n% 1 4000000 4000000\n1 2", "GB of memory"),
        (b"[" + b"[1,2]," * 5_000_000 + b"[1,2]]", "GB of memory"),
        ((b"a pp" + b" b" * 1_000_000 + b"\n") * 20, "GB of memory"),
        (b"a" * 5_000_000, "MAX_LINE_BYTES"),
        (b"1," * 1_000_000, "MAX_COLUMNS"),
        (b"[" * 1_000_000, "MAX_NESTING"),
        (b"graph [ " + b"a [ " * 1_000_000, "MAX_NESTING"),
        (b"<graphml>" + b"<a>" * 1_000_000, "MAX_NESTING"),
        (f'<!DOCTYPE g [<!ENTITY e0 "ha">{laughs}]>{node}'.encode(), "XML entities"),
        (f'<!DOCTYPE g [<!ENTITY e12 SYSTEM "{tmp_path}/private">]>{node}'.encode(), "XML entities"),
        (f'<!DOCTYPE g SYSTEM "{tmp_path}/private">{node}'.encode(), "XML entities"),
    ]
    paths = [tmp_path / str(number) for number in range(len(files))]
    for path, (data, _) in zip(paths, files, strict=True):
        path.write_bytes(data)
    done = subprocess.run(
        [sys.executable, "-c", REFUSE_UNDER_A_CAP, *paths], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    for line, (_, cause) in zip(done.stdout.splitlines(), files, strict=True):
        assert cause in line


def test_text_that_parquet_stores_once_is_measured_before_it_is_spelt_out(read, monkeypatch):
    monkeypatch.setattr("graphinf.runtime.limits.memory_left", lambda: 1e9)
    long_ids = pa.DictionaryArray.from_arrays([0] * 100_000, ["a" * 50_000])
    table = pa.table({"source": long_ids, "target": [1] * 100_000})
    with pytest.raises(gi.InputError, match=r"needs about 10\.0 GB of memory"):
        read(into_bytes(lambda file: pq.write_table(table, file, store_schema=False)))
