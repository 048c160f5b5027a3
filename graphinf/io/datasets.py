"""Finding or fetching a recipe's network, and checking it."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from graphinf.errors import ExternalError, InputError
from graphinf.graph import Graph
from graphinf.io.atomic import replacing
from graphinf.io.detecting import listed
from graphinf.io.listing import Listing
from graphinf.io.options import Options
from graphinf.io.recipes import Recipe
from graphinf.io.unpacking import unpacked
from graphinf.notes import note
from graphinf.progress import progress

_TIMEOUT_SECONDS = 30
_CHUNK = 1 << 16
# No format spends this much on a node or an edge, so a longer download is something else.
_MOST_BYTES_PER_ITEM = 1000
_SLACK_BYTES = 10_000_000


def fetched(recipe: Recipe) -> tuple[Listing, Graph]:
    """Return what the network's file lists, and the graph as the recipe has it."""
    if recipe.format == "networkx":
        return _checked(recipe, _from_networkx(recipe))
    path = recipe.local_file()
    if path is None:
        return _downloaded(recipe)
    try:
        return _checked(recipe, _from_file(recipe, path))
    except InputError as error:
        raise InputError(f"{path}: {error} Replace or delete that file.") from None


def _from_networkx(recipe: Recipe) -> Listing:
    import networkx as nx

    edges = pd.DataFrame(getattr(nx, recipe.file)().edges(data="weight"))
    return Listing(edges[0], edges[1], edges[2])


def _from_file(recipe: Recipe, path: Path) -> Listing:
    assert recipe.format != "networkx"
    options = Options(file_format=recipe.format, unweighted=recipe.weights == "none")
    listing = listed(unpacked(path, recipe.member), options)
    listing.remarks.clear()
    if recipe.weights == "ranks" and listing.weights is not None:
        weights = listing.weights.max() + 1 - listing.weights
        return replace(
            listing, weights=weights, remarks=["ranks reversed, so that a first choice weighs most"]
        )
    return listing


def _checked(recipe: Recipe, listing: Listing) -> tuple[Listing, Graph]:
    listing.directed = recipe.directed
    graph = listing.graph(None, recipe.flow, "collapse")
    if (graph.node_count, graph.edge_count) != (recipe.nodes, recipe.edges):
        raise InputError(
            f"It has {graph.node_count:,} nodes and {graph.edge_count:,} edges, "
            f"where {recipe.name} has {recipe.nodes:,} and {recipe.edges:,}."
        )
    return listing, graph


def _downloaded(recipe: Recipe) -> tuple[Listing, Graph]:
    by_hand = f"Get {recipe.file} from {recipe.page} and put it in a folder that GRAPHINF_NETWORKS names."
    if recipe.url is None:
        raise InputError(f"Its publisher offers no direct download. {by_hand}")
    note(f"Downloading {recipe.url}. Credit: {recipe.credit}. Licence: {recipe.license}.")
    recipe.cached.parent.mkdir(parents=True, exist_ok=True)
    with replacing(recipe.cached) as temporary:
        try:
            _download(recipe, recipe.url, temporary)
            return _checked(recipe, _from_file(recipe, temporary))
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
            with path.open("wb") as file, progress(recipe.name, total, in_bytes=True) as advance:
                for chunk in response.iter_content(_CHUNK):
                    advance(file.write(chunk))
                    if file.tell() > most:
                        raise InputError("It is far larger than this network.")
    except requests.RequestException as error:
        raise InputError(f"The connection could not be made, or broke ({type(error).__name__}).") from None
