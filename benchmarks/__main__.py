"""Run the benchmarks whose names contain any given word, or all, and print each figure beside its target.

With --page, the figures also replace their tables in docs/benchmarks.md.
"""

import importlib
import logging
import pkgutil
import sys
import time
import traceback
from itertools import groupby

import benchmarks
import graphinf as gi
from benchmarks import _page
from benchmarks.harness import BENCHMARKS
from graphinf.runtime import logger


def row(figure):
    bounds = [("≥", figure.at_least), ("≤", figure.at_most)]
    target = ", ".join(f"{sign} {bound:,.4g}" for sign, bound in bounds if bound is not None)
    verdict = target and (f"{target}, met" if figure.met else f"{target}, **missed**")
    what = f"{figure.what}: {figure.case}" if figure.case else figure.what
    return f"| {what} | {figure.value:,.4g} {figure.unit} | {verdict} | {figure.detail} |"


def module_of(name):
    return name.partition(".")[0]


def main(arguments):
    words = [word for word in arguments if word != "--page"]
    logger.setLevel(logging.ERROR)
    for module in pkgutil.iter_modules(benchmarks.__path__):
        if not module.name.startswith("_"):
            importlib.import_module(f"benchmarks.{module.name}")
    chosen = {name: run for name, run in BENCHMARKS.items() if not words or any(w in name for w in words)}
    if not chosen:
        sys.exit(f"No benchmark matches. There are: {', '.join(BENCHMARKS)}")
    gi.compile_kernels()
    print("| What | Measured | Target | Behind it |\n|---|---|---|---|")
    failed = set()
    for module, names in groupby(chosen, module_of):
        figures = []
        for name in names:
            print(f"{time.strftime('%H:%M:%S')} {name} …", file=sys.stderr, flush=True)
            try:
                for figure in chosen[name]():
                    print(row(figure), flush=True)
                    figures.append(figure)
            except Exception:
                traceback.print_exc()
                failed.add(name)
        in_part = {module_of(name) for name in BENCHMARKS if name in failed or name not in chosen}
        if "--page" in arguments and module not in in_part:
            _page.update(module, figures)
    sys.exit(bool(failed))


if __name__ == "__main__":
    main(sys.argv[1:])
