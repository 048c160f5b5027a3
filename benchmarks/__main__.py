"""Run the benchmarks whose names contain any given word, or all, and print each figure beside its target.

With --page, the figures also replace their tables in docs/benchmarks.md.
"""

import importlib
import logging
import pkgutil
import sys
import time
import traceback
from collections import defaultdict

import benchmarks
import graphinf as gi
from benchmarks import _page
from benchmarks.harness import BENCHMARKS
from graphinf.runtime import logger


def row(figure):
    bounds = [("≥", figure.at_least), ("≤", figure.at_most)]
    target = ", ".join(f"{sign} {bound:,.4g}" for sign, bound in bounds if bound is not None)
    verdict = target and (f"{target}, met" if figure.met else f"{target}, **missed**")
    return f"| {figure.what} | {figure.value:,.4g} {figure.unit} | {verdict} | {figure.detail} |"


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
    figures, failed = defaultdict(list), set()
    for name, run in chosen.items():
        print(f"{time.strftime('%H:%M:%S')} {name} …", file=sys.stderr, flush=True)
        try:
            for figure in run():
                print(row(figure), flush=True)
                figures[name.partition(".")[0]].append(figure)
        except Exception:
            traceback.print_exc()
            failed.add(name)
    if "--page" in arguments:
        in_part = {name.partition(".")[0] for name in BENCHMARKS if name in failed or name not in chosen}
        _page.update({module: found for module, found in figures.items() if module not in in_part})
    sys.exit(bool(failed))


if __name__ == "__main__":
    main(sys.argv[1:])
