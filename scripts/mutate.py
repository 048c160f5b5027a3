"""Plant small faults in the code that decides, one at a time, and list those that no test notices.

    pip install mutmut==3.10.0
    python -m scripts.mutate --only graphinf/explanation tests/explanation

The faults are mutmut's. Its own runner rewrites the files, which would compile every kernel anew. So this runs the
tests once, to see which lines each one reaches. For each fault it then forks, swaps the function in memory, and runs
those tests until one fails. No file changes, and tests that need a server are left out. It does not run on Windows.
Arguments that it does not know go to pytest.

Kernels, strings and module constants are not mutated. Nor is a value replaced by None, which mostly just crashes.
"""

import argparse
import ast
import gc
import json
import os
import random
import signal
import sys
import time
import traceback
from collections import Counter, defaultdict
from importlib import import_module
from pathlib import Path
from types import CodeType, FunctionType
from typing import NamedTuple

import libcst as cst
import pytest
from _pytest.runner import runtestprotocol
from hypothesis import Phase, settings
from libcst.metadata import MetadataWrapper, WhitespaceInclusivePositionProvider
from mutmut.mutation.mutators import mutation_operators

AREAS = {
    "calibration": "calibration/*.py",
    "containment": "containment/**/*.py",
    "evaluation": "evaluation/*.py",
    "explanation": "explanation/*.py",
    "certificate": "seeds/certificate.py",
    "paths": " ".join(
        f"property_graph/{name}.py" for name in ("path_pattern", "trails", "multiplying", "hubs", "matching")
    ),
    "ownership": " ".join(
        f"db/scores/{name}.py" for name in ("ownership", "ledger", "changes", "claim", "stored")
    ),
}
LEFT_OUT = {"string.wrap", "string.lower", "string.upper", "assignment", "lambda"}
KERNELS = {"kernel", "subkernel", "inlined"}
NOTICED = {"killed", "too slow"}
# A function that takes one of these needs a server.
ON_A_SERVER = ("Connection", "Transaction", "StoredNodes")


class Mutant(NamedTuple):
    """`text` replaces `start:stop` of the file. A test reaches it if it runs one of `lines`."""

    area: str
    path: str
    function: tuple[int, str]
    lines: range
    start: int
    stop: int
    text: str

    @property
    def name(self):
        return f"{self.path}:{self.lines[-1]}:{self.start}:{' '.join(self.text.split())}"


def variants(node):
    for kind, name, operator in mutation_operators:
        if isinstance(node, kind) and name not in LEFT_OUT:
            for changed in operator(node):
                if name != "argument.removal" or drops_a_keyword(node, changed):
                    yield changed


def drops_a_keyword(call, changed):
    before, after = (sum(bool(each.keyword) for each in one.args) for one in (call, changed))
    return after < before


def statements(tree):
    """Return, by line, the outermost function and the line on which the innermost statement starts."""
    found = {}
    for function in (
        each for top in tree.body for each in (top.body if type(top) is ast.ClassDef else [top])
    ):
        if (
            isinstance(function, ast.FunctionDef)
            and not KERNELS & set(map(ast.unparse, function.decorator_list))
            and not any(name in ast.unparse(function.args) for name in ON_A_SERVER)
        ):
            key = (min(each.lineno for each in [function, *function.decorator_list]), function.name)
            for each in ast.walk(function):
                if isinstance(each, ast.stmt) and each is not function:
                    found |= dict.fromkeys(range(each.lineno, each.end_lineno + 1), (key, each.lineno))
    return found


def mutants_of(area, path):
    source = path.read_text()
    wrapper, places = MetadataWrapper(cst.parse_module(source)), statements(ast.parse(source))
    offsets = [0, *(at + 1 for at, letter in enumerate(source) if letter == "\n")]
    for node, span in wrapper.resolve(WhitespaceInclusivePositionProvider).items():
        for changed in variants(node) if span.start.line in places else ():
            function, first = places[span.start.line]
            start, stop = (offsets[each.line - 1] + each.column for each in (span.start, span.end))
            text = wrapper.module.code_for_node(changed)
            yield Mutant(area, str(path), function, range(first, span.end.line + 1), start, stop, text)


def codes_in(code):
    yield code
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield from codes_in(each)


class Runner:
    """A pytest plugin that takes over the running of tests."""

    def __init__(self, mutants, results, longest):
        self.mutants, self.results, self.longest = mutants, results, longest
        self.paths = {str(Path(each.path).resolve()): each.path for each in mutants}
        self.reaching, self.seconds, self.kills = defaultdict(set), {}, Counter()
        self.in_child = False

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection(self):
        settings.register_profile("unshrunk", settings.default, phases=[Phase.explicit, Phase.generate])
        settings.load_profile("unshrunk")
        for path in self.paths.values():
            import_module(".".join(Path(path).with_suffix("").parts))

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, call):
        if self.in_child and call.excinfo:
            os._exit(1)

    def pytest_runtestloop(self, session):
        for item in session.items:
            self.trace(item)
        # The suite freezes what it has imported, which hides it from `get_objects`.
        gc.unfreeze()
        self.functions = {
            (self.paths[code.co_filename], code.co_firstlineno, code.co_name): each
            for each in gc.get_objects()
            if type(each) is FunctionType and (code := each.__code__).co_filename in self.paths
        }
        gc.freeze()
        for mutant in self.mutants:
            outcome, test = self.judge(mutant)
            with self.results.open("a") as file:
                print(json.dumps({"mutant": mutant.name, "outcome": outcome, "test": test}), file=file)
        return True

    def trace(self, item):
        def on_line(frame, *_):
            self.reaching[self.paths[frame.f_code.co_filename], frame.f_lineno].add(item)
            return on_line

        start = time.process_time()
        sys.settrace(lambda frame, *_: on_line if frame.f_code.co_filename in self.paths else None)
        reports = runtestprotocol(item, log=False)
        sys.settrace(None)
        if failed := [each for each in reports if each.failed]:
            pytest.exit(f"{item.nodeid} fails with no fault planted:\n{failed[0].longreprtext}")
        self.seconds[item] = time.process_time() - start

    def judge(self, mutant):
        """Try first the tests that are quick, and that have noticed faults nearby."""
        function = (mutant.path, *mutant.function)
        tests = sorted(
            (
                each
                for each in set().union(*(self.reaching[mutant.path, line] for line in mutant.lines))
                if self.seconds[each] <= self.longest
            ),
            key=lambda each: (self.seconds[each] / (0.1 + self.kills[function, each]), each.nodeid),
        )
        if not tests:
            return "unreached", None
        reading, writing = os.pipe()
        if not (child := os.fork()):
            try:
                self.run_with(mutant, self.functions[function], tests, writing)
            except BaseException:
                traceback.print_exc()
                os._exit(2)
        os.close(writing)
        with os.fdopen(reading, "rb") as pipe:
            begun = len(pipe.read())
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if code == 2:
            pytest.exit(f"Could not try {mutant.name}")
        if not code:
            return "survived", None
        self.kills[function, tests[begun - 1]] += 1
        return "too slow" if code == -signal.SIGPROF else "killed", tests[begun - 1].nodeid

    def run_with(self, mutant, function, tests, pipe):
        self.in_child, source = True, Path(mutant.path).read_text()
        source = source[: mutant.start] + mutant.text + source[mutant.stop :]
        codes = codes_in(compile(source, function.__code__.co_filename, "exec"))
        function.__code__ = next(each for each in codes if each.co_qualname == function.__code__.co_qualname)
        for test in tests:
            os.write(pipe, b".")
            # Processor time, so that a busy machine kills nothing.
            signal.setitimer(signal.ITIMER_PROF, 3 + 3 * self.seconds[test])
            runtestprotocol(test, log=False)
        os._exit(0)


def outcomes_in(results):
    return {row["mutant"]: row["outcome"] for row in map(json.loads, results.read_text().splitlines())}


def report(mutants, outcomes):
    counts = defaultdict(Counter)
    for mutant in (each for each in mutants if each.name in outcomes):
        noticed = outcomes[mutant.name] in NOTICED
        for area in (mutant.area, "all"):
            counts[area][noticed] += 1
        if not noticed:
            old = Path(mutant.path).read_text()[mutant.start : mutant.stop]
            change = " ".join(f"{old} → {mutant.text}".split())
            print(f"{mutant.path}:{mutant.lines[-1]}: {outcomes[mutant.name]}: {change}")
    for area, count in sorted(counts.items(), key=lambda each: each[0] == "all"):
        print(f"{area}: {count[True]} of {count.total()} killed ({count[True] / count.total():.0%})")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", default="", help="mutate only the files whose path starts so")
    parser.add_argument("--sample", type=int, help="try only so many faults, the same ones each time")
    parser.add_argument("--longest", type=float, default=float("inf"), help="skip tests of more seconds")
    parser.add_argument("--results", type=Path, default=Path("build/mutants.jsonl"), help="where they go")
    parser.add_argument("--resume", action="store_true", help="skip the faults that were killed there")
    given, for_pytest = parser.parse_known_args()
    mutants = [
        mutant
        for area, patterns in AREAS.items()
        for pattern in patterns.split()
        for path in sorted(Path("graphinf").glob(pattern))
        if str(path).startswith(given.only)
        for mutant in mutants_of(area, path)
    ]
    if given.sample:
        mutants = random.Random(0).sample(mutants, min(given.sample, len(mutants)))
    given.results.parent.mkdir(exist_ok=True)
    given.results.open("a" if given.resume else "w").close()
    known = outcomes_in(given.results)
    left = [each for each in mutants if known.get(each.name) not in NOTICED]
    runner = Runner(left, given.results, given.longest)
    code = pytest.main([*for_pytest, "-q", "-m", "not database and not slow", "--timeout=0"], [runner])
    report(mutants, outcomes_in(given.results))
    return code


if __name__ == "__main__":
    sys.exit(main())
