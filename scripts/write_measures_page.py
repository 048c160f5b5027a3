"""Write docs/measures.md from the measures' docstrings: `python scripts/write_measures_page.py`."""

import re
import textwrap
from pathlib import Path

from graphinf.measures.descriptions import describe_all

PAGE = Path(__file__).parents[1] / "docs" / "measures.md"

OPENING = """\
<!-- Written by scripts/write_measures_page.py. Edit that script or a measure's docstring, then run it. -->

# Measures

A measure gives each node a score. `graphinf measures` lists them, and `graphinf measures NAME` prints one
section of this page. To find out which suits your network, see [Choosing a measure](choosing.md).

```sh
graphinf measures ira
graphinf rank retweets.csv --flow against -m ltr -m ep:base=degree -m ira:alpha=3,pool=global --top 5
```

```python
import graphinf as gi

graph = gi.read("retweets.csv", flow="against")
gi.semilocal(graph).nlargest(5)  # a Series by node id
gi.ep_centrality(graph, base=gi.pagerank(graph))
gi.rank(graph, ["ltr", "ep:base=degree"])  # a DataFrame, best first
```

Here n is the number of nodes, and m the number of edges.

| Measure | Full name | Family | Cost | Question |
|---|---|---|---|---|
{index}

## Specs and bases

A spec is a name and its parameters: `ira:base=degree,alpha=3`. Its column, and its property in Neo4j, is the
name plus the given values (`ira_degree_3`), or what `as=NAME` says. A column whose values are all fixed choices,
such as `degree_in` or `katz_flow`, is accepted as a spec. Ties in a ranking break by node id.

A `base` needs a finite number that is not negative for every node. It is computed once in a run.

| Base | Example |
|---|---|
| A measure | `p:base=pagerank` |
| A measure with parameters | `p:base=(ira:alpha=2,pool=global)` |
| Another column of the run | `-m degree:mode=in,as=fans -m p:base=fans` |
| A node property, or a column of `--nodes FILE` | `p:base=value`; `p:base=@degree` if a measure has that name |
| A Series by node id, in Python | `gi.p_centrality(graph, base=series)` |

## Direction and flow

The measures that spread something (`ltr`, `ltr_depth`, `ic`, `icr`, `lt`, `sir`) always follow `--flow`. The others
read arcs as stored, and most credit the node that is pointed at. That suits a network in which u→v means that u
follows, cites or retweets v (`--flow against`). Where u→v means that u influences v, it credits the wrong end.

| Spec | Credits | Column |
|---|---|---|
| `pagerank` | The node pointed at. Under a stated `--flow along`, that draws a warning. | `pagerank` |
| `pagerank:direction=flow` | The influencer, under either flow | `pagerank_flow` |
| `pagerank:direction=stored,as=pagerank` | The node pointed at, with no warning | `pagerank` |
| `degree:direction=flow` | The influencer: it counts followers | `degree_flow` |

Every measure whose scores would change if the arcs were turned takes `direction`. A base that is such a measure follows
the flow with the measure built on it, unless it is `degree` or states its own direction. `ira` and `gravity` ignore
direction, so give it to their base: `ira:base=(katz:direction=flow)`.

Where arcs must be turned, `--engine auto` computes in process, `gds` makes a second projection, and `cypher` refuses.

## Large networks

`betweenness`, `closeness` and `residual_closeness` search from every node. Where that is slow, a note says so
before the work starts; `samples=1000` gives an estimate. No measure builds the squared adjacency matrix, and
no score depends on the number of workers. An iteration that does not converge is an error.
"""


def section(measure):
    parts = [f"## {measure.name}", f"**{measure.question}**"]
    parts += [textwrap.fill(each, 110, break_on_hyphens=False) for each in measure.formula.split("\n\n")]
    if measure.parameters:
        rows = [f"| `{each.setting}` | {each.meaning} |" for each in measure.parameters]
        parts.append("\n".join(["| Parameter | Meaning |", "|---|---|", *rows]))
    facts = {**measure.facts, "Python": f"`gi.{measure.function}(graph)`"}
    parts.append("\n".join(f"- **{heading}:** {text}" for heading, text in facts.items()))
    return "\n\n".join(parts) + "\n"


def brief(cost):
    """Return the first clause; the measure's section has the rest."""
    clause = re.split(r"[.;] |\.$", cost)[0]
    return clause if clause.startswith("m^") else clause[0].upper() + clause[1:]


def page():
    measures = describe_all()
    index = "\n".join(
        f"| [`{each.name}`](#{each.name}) | {each.full_name} | {each.family.capitalize()} | {brief(each.cost)} | "
        f"{each.question} |"
        for each in sorted(measures, key=lambda each: each.family)
    )
    return "\n".join([OPENING.format(index=index), *map(section, measures)])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
