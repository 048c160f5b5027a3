import json
import subprocess
import sys

import pytest


@pytest.fixture
def chain(tmp_path):
    path = tmp_path / "chain.txt"
    path.write_text("a b\nb c\nc d\n")
    return path


def test_csv_has_every_node_best_first_and_notes_stay_off_it(cli, chain):
    done = cli("rank", chain, "-m", "ltr", "-m", "degree:mode=in", "--flow", "against", "--format", "csv")
    assert done.out.splitlines() == ["node,ltr,degree_in", "c,1.0,1", "d,1.0,1", "b,0.75,1", "a,0.5,0"]
    assert "4 nodes, 3 edges" in done.err


def test_top_and_quiet(cli, chain):
    done = cli("rank", chain, "-m", "ltr", "--top", 1, "--format", "json", "--quiet")
    assert (json.loads(done.out), done.err) == ([{"node": "a", "ltr": 1.0}], "")


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("-m ltr", "Name a network"),
        ("FILE -m ltr --label User", "Only Neo4j's own files have labels"),
        ("FILE -m ltr --engine gds", "Load the file first"),
        ("FILE -m ltr --workers 0", "--workers"),
        ("--label User -m ltr --nodes FILE", "for a file"),
    ],
)
def test_bad_usage_is_exit_2(cli, chain, flags, said):
    done = cli("rank", *(chain if flag == "FILE" else flag for flag in flags.split()))
    assert (done.code, done.out, said in done.err) == (2, "", True)


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "graphinf", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "graphinf" in imported
    assert not imported & {"numpy", "pandas", "scipy", "numba", "pyarrow", "neo4j", "matplotlib", "networkx"}


def test_a_second_run_compiles_nothing(cli, chain):
    assert cli("rank", chain, "-m", "ltr").code == 0
    script = (
        "import sys, graphinf as gi; from graphinf.diffusion.threshold.shared_cascades import _run_cascades;"
        "gi.ltr(gi.read(sys.argv[1])); stats = _run_cascades.compiled.stats;"
        "print(len(stats.cache_hits), len(stats.cache_misses))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, chain], text=True).split() == ["1", "0"]


@pytest.mark.parametrize("target", ["edges.csv", "nodes.csv"])
def test_an_input_is_never_written_over(cli, tmp_path, monkeypatch, target):
    monkeypatch.chdir(tmp_path)
    texts = {"edges.csv": "source,target\na,b\n", "nodes.csv": "id,cost\na,1\nb,2\n"}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    done = cli("rank", "edges.csv", "--nodes", "nodes.csv", "-m", "degree", "-o", tmp_path / target)
    assert (done.code, (tmp_path / target).read_text()) == (2, texts[target])
