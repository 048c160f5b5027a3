"""Write docs/measures.md from the measures' docstrings: `python scripts/write_measures_page.py`."""

import re
import textwrap
from collections import Counter
from itertools import groupby
from pathlib import Path

from graphinf.measures.descriptions import describe_all

PAGE = Path(__file__).parents[1] / "docs" / "measures.md"

OPENING = """\
<!-- Written by scripts/write_measures_page.py. Edit that script or a measure's docstring, then run it. -->

# Measures

What does each measure compute? `graphinf measures` lists them, and `graphinf measures NAME` describes one, with its
full source. To find out which suits your network, see [Choosing a measure](choosing.md).

```sh
graphinf rank retweets.csv --flow against -m ltr -m ep:base=degree -m ira:alpha=3,pool=global --top 5
```

In Python, each is a function that returns a Series by node id, such as `gi.semilocal(graph)`.

## Specs and bases

A spec is a name and its parameters: `ira:base=degree,alpha=3`. Its column, and its property in Neo4j, is the
name plus the given values (`ira_degree_3`), or what `as=NAME` says. A column whose values are all fixed choices,
such as `degree_in`, is accepted as a spec. Ties in a ranking break by node id.

A `base` needs a finite number that is not negative for every node. It can be a measure, as in
`p:base=(ira:alpha=2,pool=global)`, another column of the run, or a node attribute. If a measure has the attribute's
name, write `base=@degree`.

## Direction and flow

Simulations and `reach` always follow `--flow`. The other measures read arcs as stored, and most credit the node that is
pointed at. That suits a network in which u→v means that u follows v (`--flow against`). Where u→v means that u
influences v, such a measure credits the wrong end. It warns of that only if you state `--flow along`, and
`direction=stored` silences it. With `direction=flow`, it credits the influencer under either flow. Both change the
column's name, as in `pagerank_flow`.

A base follows the flow with the measure built on it, unless it is `degree` or states its own direction. `ira` and
`gravity` ignore direction, so give it to their base: `ira:base=(katz:direction=flow)`.
Where arcs must be turned, `--engine auto` computes in process, `gds` makes a second projection, and `cypher` refuses.

## What the measures share

Unless its entry says otherwise, a measure ignores direction and weights, and its cost is linear in the n nodes and m
edges. An iteration that does not converge is an error. Several measures take these parameters:

{shared}
"""
UNSAID = {
    ("Direction", "ignored."),
    ("Weights", "ignored."),
    ("Cost", "linear."),
    ("Cost", "linear, after the base."),
}
SHARED_BY = 3


def wrapped(text):
    return textwrap.fill(text, 110, break_on_hyphens=False, break_long_words=False)


def item(parameter):
    return f"- `{parameter.setting}`: {parameter.meaning}"


def without_titles(source):
    """Keep the authors, the year and the place in the paper."""
    return re.sub(r"(?<=\d{4}\)), (?!Definition|\w+ et al)[A-Z][^,;.]*", "", source)


def entry(measure, shared):
    parts = [f"### {measure.name}", wrapped(f"**{measure.full_name}.** {measure.question}")]
    parts += map(wrapped, measure.formula.split("\n\n"))
    borrowed = [each for each in measure.parameters if each.meaning.startswith("as for ")]
    items = [item(each) for each in measure.parameters if each not in (*shared, *borrowed)]
    for meaning, alike in groupby(borrowed, lambda each: each.meaning):
        items.append(f"- {', '.join(f'`{each.name}`' for each in alike)}: {meaning}")
    if names := [f"`{each.name}`" for each in measure.parameters if each in shared and each not in borrowed]:
        items.append(f"- {'Also' if items else 'Takes'} {', '.join(names)}.")
    facts = {**measure.facts, "Source": without_titles(measure.source)}
    if measure.function != measure.name:
        facts["Python"] = f"`gi.{measure.function}`."
    said = [f"*{heading}:* {text}" for heading, text in facts.items() if (heading, text) not in UNSAID]
    return [*parts, *(["\n".join(items)] if items else []), wrapped(" ".join(said))]


def page():
    measures = sorted(describe_all(), key=lambda each: each.family)
    uses = Counter(parameter for each in measures for parameter in each.parameters)
    shared = [parameter for parameter, count in uses.items() if count >= SHARED_BY]
    once = {each.setting: each for each in shared}.values()
    parts = [OPENING.format(shared="\n".join(map(item, once))).rstrip()]
    for family, members in groupby(measures, lambda each: each.family):
        parts.append(f"## {family.capitalize()}")
        parts += [part for each in members for part in entry(each, shared)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
