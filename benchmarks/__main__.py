"""Run the benchmarks whose names contain any given word, or all, and print each figure beside its target."""

import importlib
import logging
import pkgutil
import sys
import traceback

import benchmarks
from benchmarks.harness import BENCHMARKS
from graphinf.runtime import logger


def shown(value, unit):
    number = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return f"{number}{unit}" if unit in "×%" else f"{number} {unit}"


def row(figure):
    bounds = [("≥", figure.at_least), ("≤", figure.at_most)]
    target = ", ".join(f"{sign} {shown(bound, figure.unit)}" for sign, bound in bounds if bound is not None)
    verdict = target and (f"{target}, met" if figure.met else f"{target}, **missed**")
    return f"| {figure.what} | {shown(figure.value, figure.unit)} | {verdict} | {figure.detail} |"


def main(words):
    logger.setLevel(logging.ERROR)
    for module in pkgutil.iter_modules(benchmarks.__path__):
        if not module.name.startswith("_"):
            importlib.import_module(f"benchmarks.{module.name}")
    chosen = {name: run for name, run in BENCHMARKS.items() if not words or any(w in name for w in words)}
    if not chosen:
        sys.exit(f"No benchmark matches. There are: {', '.join(BENCHMARKS)}")
    print("| What | Measured | Target | Behind it |\n|---|---|---|---|")
    failed = False
    for name, run in chosen.items():
        print(f"{name} …", file=sys.stderr, flush=True)
        try:
            for figure in run():
                print(row(figure), flush=True)
        except Exception:
            traceback.print_exc()
            failed = True
    sys.exit(failed)


if __name__ == "__main__":
    main(sys.argv[1:])
