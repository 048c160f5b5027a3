"""Finding or fetching a recipe's network, and checking it."""

from pathlib import Path

import pandas as pd

from graphinf.graph.core import Graph
from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.rules import GraphRules
from graphinf.io.export.destination import atomic_write
from graphinf.io.file_format import read_content
from graphinf.io.options import FileOptions
from graphinf.io.raw.archives import unpack
from graphinf.io.recipes import Recipe
from graphinf.runtime import ExternalError, InputError, note, progress_bar

_TIMEOUT_SECONDS = 30
_CHUNK = 1 << 16
# No format spends this much on a node or an edge, so a longer download is something else.
_MOST_BYTES_PER_ITEM = 1000
_SLACK_BYTES = 10_000_000


def fetch_recipe(recipe: Recipe) -> tuple[EdgeRows, Graph]:
    """Return what the network's file lists, and the graph as the recipe has it."""
    if recipe.format == "networkx":
        return _build_and_check(recipe, _from_networkx(recipe))
    path = recipe.local_file()
    if path is None:
        return _download_and_check(recipe)
    try:
        return _build_and_check(recipe, _from_file(recipe, path))
    except InputError as error:
        raise InputError(f"{path}: {error} Replace or delete that file.") from None


def _from_networkx(recipe: Recipe) -> EdgeRows:
    import networkx as nx

    edges = pd.DataFrame(getattr(nx, recipe.file)().edges(data="weight"))
    return EdgeRows(edges[0], edges[1], edges[2])


def _from_file(recipe: Recipe, path: Path) -> EdgeRows:
    options = FileOptions(file_format=recipe.format, unweighted=recipe.weights == "none")
    edge_rows = read_content(unpack(path, recipe.member), options)
    if not isinstance(edge_rows, EdgeRows):
        raise InputError("It is a property graph.")
    edge_rows.remarks.clear()
    if recipe.weights == "ranks" and edge_rows.weights is not None:
        edge_rows.weights = edge_rows.weights.max() + 1 - edge_rows.weights
        edge_rows.remarks.append("ranks reversed, so that a first choice weighs most")
    return edge_rows


def _build_and_check(recipe: Recipe, edge_rows: EdgeRows) -> tuple[EdgeRows, Graph]:
    edge_rows.directed = recipe.directed
    graph = Graph.build(edge_rows, GraphRules(flow=recipe.flow))
    if (graph.node_count, graph.edge_count) != (recipe.nodes, recipe.edges):
        raise InputError(
            f"It has {graph.node_count:,} nodes and {graph.edge_count:,} edges, "
            f"where {recipe.name} has {recipe.nodes:,} and {recipe.edges:,}."
        )
    return edge_rows, graph


def _download_and_check(recipe: Recipe) -> tuple[EdgeRows, Graph]:
    by_hand = f"Get {recipe.file} from {recipe.page} and put it in a folder that GRAPHINF_NETWORKS names."
    if recipe.url is None:
        raise InputError(f"Its publisher offers no direct download. {by_hand}")
    note(f"Downloading {recipe.url}. Credit: {recipe.credit}. Licence: {recipe.license}.")
    recipe.cached.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(recipe.cached) as temporary:
        try:
            _download(recipe, recipe.url, temporary)
            return _build_and_check(recipe, _from_file(recipe, temporary))
        except InputError as error:
            raise ExternalError(f"The download of {recipe.url} failed. {error} {by_hand}") from None


def _download(recipe: Recipe, url: str, path: Path) -> None:
    import requests

    most = _SLACK_BYTES + _MOST_BYTES_PER_ITEM * (recipe.nodes + recipe.edges)
    try:
        with requests.get(url, stream=True, timeout=_TIMEOUT_SECONDS) as response:
            if not response.ok:
                raise InputError(f"The server answered {response.status_code}.")
            length = response.headers.get("Content-Length", "")
            total = int(length) if length.isdecimal() else None
            with path.open("wb") as file, progress_bar(recipe.name, total, in_bytes=True) as advance:
                for chunk in response.iter_content(_CHUNK):
                    advance(file.write(chunk))
                    if file.tell() > most:
                        raise InputError("It is far larger than this network.")
    except requests.RequestException as error:
        raise InputError(f"The connection could not be made, or broke ({type(error).__name__}).") from None
