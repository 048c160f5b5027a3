"""Seeds for a model over contacts in which nodes recover, and which so has no reverse-reachable sets.

Each candidate's own outbreaks are simulated, and the seeds are those whose outbreaks together cover most. That is
exact for one seed. For several it leaves out how one outbreak gets in another's way, so nothing is proved.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from graphinf.diffusion.temporal.contagion import TimedContagion
from graphinf.diffusion.temporal.sets import outbreaks_of_each
from graphinf.runtime import map_chunks, note, spans
from graphinf.runtime.jit import Floats, Ints
from graphinf.runtime.rng import stream_key
from graphinf.seeds.campaign import Campaign
from graphinf.seeds.greedy import greedy_picks

_BYTES_PER_MEMBER = 60
_RUNS = (50, 2000)
_PILOT_NODES = 256
_PILOT_RUNS = 4
_MEMBERS_PER_CHUNK = 500_000
_FEWEST_CANDIDATES_A_PICK = 4


class Outbreaks(NamedTuple):
    """`reached` has a row for each of the `nodes`, and a column for each node in each run, which holds its value."""

    nodes: Ints
    reached: sparse.csr_array
    runs: int
    is_limited: bool


def simulate_candidates(
    contagion: TimedContagion, campaign: Campaign, random_seed: int, gigabytes: float
) -> Outbreaks:
    size, room = len(campaign.values), gigabytes * 1e9 / _BYTES_PER_MEMBER
    key = stream_key(random_seed, "choose by overlap")
    candidates = _likeliest_first(contagion, np.flatnonzero(campaign.eligible))
    while True:
        pilot = candidates[:: -(-len(candidates) // _PILOT_NODES)].copy()
        each = float(outbreaks_of_each(contagion, key, _PILOT_RUNS, pilot)[1].mean())
        few = len(candidates) < 2 * _FEWEST_CANDIDATES_A_PICK * campaign.k and campaign.costs is None
        if few or len(candidates) == 1 or _RUNS[0] * each * len(candidates) <= room:
            break
        candidates = candidates[: len(candidates) // 2]
    if is_limited := bool(len(candidates) < campaign.eligible.sum()):
        note(
            f"To fit in memory, only the {len(candidates):,} candidates with most contacts in their period are tried."
        )
    nodes = np.r_[campaign.chosen, candidates].astype(np.int32)
    runs = 1 if contagion.is_certain else int(np.clip(room / max(each * len(nodes), size), *_RUNS))
    chunks = [(nodes[slice(*span)],) for span in spans(len(nodes), int(_MEMBERS_PER_CHUNK / each / runs))]
    parts = map_chunks(outbreaks_of_each, (contagion, key, runs), chunks, "Simulating from each candidate")
    members, sizes = map(np.concatenate, zip(*parts, strict=True))
    # A column for each node in each run.
    columns = members + np.repeat(np.tile(size * np.arange(runs), len(nodes)), sizes)
    indptr = np.r_[0, sizes.cumsum()[runs - 1 :: runs]]
    reached = sparse.csr_array((campaign.values[members], columns, indptr), shape=(len(nodes), runs * size))
    return Outbreaks(nodes, reached, runs, is_limited)


def choose_by_overlap(outbreaks: Outbreaks, campaign: Campaign) -> list[int]:
    (nodes, reached, runs, _), size = outbreaks, len(campaign.values)
    row_of = np.full(size, -1)
    row_of[nodes] = np.arange(len(nodes))

    def gains_after(seeds: list[int]) -> Floats:
        left, gains = np.ones(runs * size), np.zeros(size)
        rows = row_of[seeds]
        left[reached[rows[rows >= 0]].indices] = 0
        gains[nodes] = reached @ left / runs
        return gains

    return greedy_picks(gains_after, campaign)


def _likeliest_first(contagion: TimedContagion, nodes: Ints) -> Ints:
    _, tails, _, times, _ = contagion.stream
    in_period = np.bincount(
        tails[times < contagion.starts[tails] + contagion.period], minlength=len(contagion.keys)
    )
    return nodes[np.argsort(-in_period[nodes], kind="stable")].astype(np.int32)
