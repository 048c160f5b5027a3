"""Markdown for the page: tables, and claims whose verdicts are computed."""

import math
import textwrap


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def figure(value, form):
    if isinstance(value, str):
        return value
    return "undefined" if value is None or math.isnan(value) else format(value, form)


def beside(ours, published, form=".3f"):
    """Our figure, then the published one in brackets."""
    return f"{figure(ours, form)} ({published:{form}})"


def row_beside(ours, published, form=".3f"):
    return [beside(*both, form) for both in zip(ours, published, strict=True)]


def statistics(found, published):
    """`found` holds each network's `stats`, and `published` a format and the networks' figures for each key."""
    rows = [
        [f"`{key}`", *row_beside([one[key] for one in found.values()], figures, form)]
        for key, (form, figures) in published.items()
    ]
    return table(["", *found], rows)


def claim(text, cases, holds, evidence, form=".2f"):
    """A row of `claims`. `holds` and `evidence` are applied to the results of each network in `cases`."""
    failing = [name for name, results in cases.items() if not holds(results)]
    partly = f"**not on {', '.join(failing)}**"
    verdict = {0: "yes", len(cases): "**no**"}.get(len(failing), partly)
    shown = {name: evidence(results) for name, results in cases.items()}
    cells = (f"{name} {figure(each, form)}" for name, each in shown.items())
    return [text, verdict, "; ".join(cells)]


def claims(*rows):
    return table(["Claim (and the figure shown for it)", "Holds?", "Here"], rows)


def prose(text):
    return textwrap.dedent(text).strip()
