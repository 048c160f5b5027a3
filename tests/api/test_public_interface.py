"""The promised interface, a line for each promise in public_interface.txt. Lines are added, and never removed.

With GRAPHINF_PROMISE=1, this test adds what is new.
"""

import csv
import inspect
import json
import os
import re
import shlex
from pathlib import Path

import typer

import graphinf as gi
from graphinf.api.database import Database
from graphinf.api.network import Network
from graphinf.cli.app import build_app
from graphinf.containment.threat import BLOCKING_METHODS
from graphinf.diffusion.model import MODELS
from graphinf.enrichment import job_file as job
from graphinf.measures import MEASURES
from graphinf.seeds.method import METHODS

ROOT = Path(__file__).parents[2]
PROMISED = ROOT / "tests/public_interface.txt"
GRAPH_MEMBERS = """from_edges from_pandas from_networkx from_scipy to_pandas to_networkx to_scipy with_attributes
    edited largest_component ids attributes node_count edge_count directed weighted flow"""
COMMANDS = [
    "load retweets.csv --label User --flow against",
    "rank retweets.csv -m degree:as=SCORE",
    "rank retweets.csv --stderr",
    "load retweets.csv --label User --import-files FOLDER",
    "enrich job.toml --dry-run",
    "enrich job.toml",
    "top --label User --by ltr",
    "top --label User --by ltr --near u1",
    "freshness job.toml",
    "runs",
    "cypher",
    "cypher ltr --label User",
    "clean --label User --yes",
    "networks",
    "stats retweets.csv",
    *(f"explain retweets.csv --node u1 -m {measure}" for measure in ("ltr", "sir")),
    "spread retweets.csv --from u1 --model sir",
    "spread retweets.csv --from u1 --model sir --trace",
    "spread retweets.csv --from u1 --per-node",
    "seeds retweets.csv -k 2",
    "seeds retweets.csv -k 2 --sweep p=0.2",
    *(
        f"block retweets.csv {how}"
        for how in ("-k 2 --from u1", "-k 2 --from u1 --edges", "--until-largest 0.5")
    ),
    "sensors retweets.csv -k 2",
    *(
        f"{words} retweets.csv --flow against --log shares.csv"
        for words in ("fit", "fit --show factors", "fit --show calibration", "evaluate -m ltr")
    ),
    *(
        f"compare retweets.csv {show}"
        for show in ("", "--show measures", "--show rich_club -m degree:as=SCORE")
    ),
    "evaluate retweets.csv --runs 20",
    *(
        f"evaluate retweets.csv --runs 20 -m degree:as=SCORE -m kshell:as=OTHER --show {table}"
        for table in ("verdicts", "top_spread", "within_degree", "exclusive_curves", "spreads")
    ),
    "trend messages.csv --edge-time sent --period 1mo --since 2025-02-01 --resamples 49",
    "trace messages.csv --edge-time sent --from ines",
    "spread messages.csv --edge-time sent --from ines --model temporal:duration=9d",
    "spread messages.csv --edge-time sent --from ines --model temporal:duration=9d --trace",
    "diff retweets.csv -m degree --remove u1 --add u2 new",
    "load messages.csv --label Colleague --edge-time sent",
    "load cooks",
    "groups retweets.csv --per-node",
    "spread retweets.csv --nodes users.csv --from u1 --group team --value value",
    "seeds retweets.csv --nodes users.csv -k 2 --group team --fair",
    "rank retweets.csv --nodes users.csv -m degree --group team",
    "measures",
    "datasets",
    "server status",
]
# Their keys are the user's names.
OPEN_ENDED = ("engines", "settings.measures", "arguments")
WORK = ["engine", "random_seed", "workers", "scheduler"]
READING = ["log_query", "item_column", "node_column", "time_column", "time_format", "window"]
# What `**options` took in each method, and `**reading` in each function.
ONCE_GATHERED = {
    **dict.fromkeys(
        ["explain", "stats", "spread", "select_seeds", "block", "select_sensors", "compare"], WORK
    ),
    **dict.fromkeys(["fit", "evaluate", "write_report"], WORK + READING),
    **dict.fromkeys(["python fit", "python evaluate", "python write_report"], READING),
}


def signature(name, function):
    yield f"python {name}"
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for position, each in enumerate(parameters):
        place = {each.POSITIONAL_OR_KEYWORD: f" at {position}", each.VAR_KEYWORD: " as **"}.get(each.kind, "")
        default = "" if each.default is each.empty else f"={each.default!r}"
        yield f"python {name}({each.name}{default}){place}"
        if f"python {name}({each.name}){place}\n" in PROMISED.read_text("utf-8"):
            # A parameter may gain a default.
            yield f"python {name}({each.name}){place}"


def kept_by_keywords(promised, offered):
    """No caller can depend on the name of `**options`, so naming each keyword that it took keeps that promise."""
    for line in promised:
        if found := re.fullmatch(r"(python .*)\((\w+)\) (as|in) \*\*", line):
            function, name, how = found.groups()
            keywords = [name] if how == "in" else ONCE_GATHERED.get(function.rpartition(".")[2], [None])
            if all(
                any(each.startswith(f"{function}({keyword}=") for each in offered) for keyword in keywords
            ):
                yield line


def members(title, owner, names=None):
    for name in names or [name for name in dir(owner) if not name.startswith("_")]:
        member = getattr(owner, name)
        yield from (
            signature(f"{title}.{name}", member) if inspect.isroutine(member) else [f"python {title}.{name}"]
        )


def python_names():
    for name in gi.__all__:
        exported = getattr(gi, name)
        yield from [f"python {name}"] if inspect.isclass(exported) else signature(name, exported)
    graph = gi.read("retweets.csv")
    yield from members("Graph", graph, GRAPH_MEMBERS.split())
    yield from members("connect()", Database)
    yield from members("connect().network()", Network)
    yield from members("explain()", gi.explain(graph, "u1"))
    yield from members("spread()", gi.spread(graph, ["u1"]))
    yield from members("select_seeds()", gi.select_seeds(graph, 1))
    yield from members("Blocking", gi.block(graph, 1, sources=["u1"]))
    yield from members("SensorSet", gi.select_sensors(graph, 1))
    yield from members("Groups", gi.groups(graph))
    yield from members("Trace", gi.trace(graph, ["u1"]))
    yield from members("fit()", gi.fit(graph, "shares.csv"))
    yield from members("LogEvaluation", gi.evaluate(graph, "ltr", log="shares.csv"))
    yield from members("Changes", gi.diff(graph, graph, "degree"))
    yield from members("compare()", gi.compare(graph))
    yield from members("evaluate()", gi.evaluate(graph, runs=20))


def specs():
    for registry in (MEASURES, MODELS, METHODS, BLOCKING_METHODS):
        for name, entry in registry.entries.items():
            yield f"{registry.kind} {name}"
            yield from (f"{registry.kind} {name}:{key}={value!r}" for key, value in entry.defaults.items())


def flags(command, path):
    yield f"command {path}"
    for parameter in command.params:
        for name in parameter.opts + parameter.secondary_opts:
            yield f"command {path} {name if name.startswith('-') else parameter.metavar}"
    for name, inner in getattr(command, "commands", {}).items():
        yield from flags(inner, f"{path} {name}")


def keys(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from keys(item, path)
    elif isinstance(value, dict) and not path.startswith(OPEN_ENDED):
        for key, item in value.items():
            yield path + key
            yield from keys(item, f"{path}{key}.")


def outputs(cli, scratch):
    for command in COMMANDS:
        words = shlex.split(command)
        modes = re.findall(
            r"--(?:dry-run|near|import-files|trace|per-node|sweep|log|edges|until-largest|show \w+)", command
        )
        title = " ".join([words[0], *modes])
        for form in ("json", "csv"):
            done = cli(*(scratch / form if word == "FOLDER" else word for word in words), "--format", form)
            assert done.code == 0, (command, done.err)
            names = keys(json.loads(done.out)) if form == "json" else next(csv.reader(done.out.splitlines()))
            yield from (f"{form} {title}: {name}" for name in names)


def cypher_files():
    for path in ROOT.glob("cypher/*.cypher"):
        code = re.sub(r"//.*", "", path.read_text("utf-8"))
        yield f"cypher {path.name}"
        yield from (f"cypher {path.name} {name}" for name in re.findall(r"\$\w+", code))


def job_keys():
    for table, model in job._TABLES.items():
        yield from (f"job [{table}] {key}" for key in model.model_fields)


def operators_names(cli, folder):
    done = cli("enrich", "job.toml", "--log-format", "json", "--metrics-file", folder / "job.prom")
    yield from (f"log {key}" for key in json.loads(done.err.splitlines()[-1]))
    for name, labels in re.findall(r"^(\w+)\{(.*)\}", (folder / "job.prom").read_text(), re.M):
        yield f"metric {name} {' '.join(re.findall(r'(?<![a-z])([a-z]+)=', labels))}"
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("graphinf/**/*.py"))
    yield from (f"variable {name}" for name in re.findall(r'"((?:GRAPHINF|NEO4J)_[A-Z_]+)"', source))


def test_every_promise_is_kept_and_none_is_made_by_accident(neo4j_current, cli, monkeypatch, tmp_path):
    monkeypatch.chdir(ROOT / "examples")
    commands = flags(typer.main.get_command(build_app()), "graphinf")
    offered = {*python_names(), *specs(), *commands, *outputs(cli, tmp_path), *cypher_files(), *job_keys()}
    offered |= set(operators_names(cli, tmp_path))
    promised = set(PROMISED.read_text("utf-8").splitlines())
    offered |= set(kept_by_keywords(promised, offered))
    if os.environ.get("GRAPHINF_PROMISE"):
        promised |= offered
        PROMISED.write_text("".join(f"{line}\n" for line in sorted(promised)), "utf-8")
    assert sorted(promised - offered) == [], "A released name is gone or has changed."
    assert sorted(offered - promised) == [], (
        "To promise these for good, run this test with GRAPHINF_PROMISE=1."
    )
