"""Hazards that add up, by maximum likelihood.

An adoption whose causes are the row x has the chance 1 − exp(−x·h) in its tick, and each tick that a cause was
withstood costs its hazard. So the log-likelihood is Σ log(1 − exp(−x·h)) − E·h, for exposures E. It is concave.
Algorithm: a few steps of EM, then Newton's, each a least-squares problem with h ≥ 0.
Cost: for each step, the distinct rows times the square of their entries.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from graphinf.runtime import checkpoint
from graphinf.runtime.jit import Bools, Floats

_EM_STEPS = 5
_MOST_NEWTON_STEPS = 200
_TOLERANCE = 1e-9
# Causes that always come together cannot be told apart, and would make the curvature singular.
_RIDGE = 1e-9
# A cause that was never withstood would have an infinite hazard.
_LEAST_EXPOSURE = 0.25


@dataclass(frozen=True, eq=False)
class Likelihood:
    """A row of `causes` stands for `counts` adoptions."""

    causes: "sparse.csr_array"
    counts: Floats
    exposures: Floats

    def value(self, hazards: Floats) -> float:
        with np.errstate(divide="ignore"):
            adopted = np.log(-np.expm1(-(self.causes @ hazards)))
        return float((self.counts * adopted).sum() - (self._costs * hazards).sum())

    def maximum(self, allowed: Bools) -> Floats:
        """Return the likeliest hazards, of which only the allowed ones may be above 0."""
        hazards = np.where(allowed, self.counts @ self.causes / self._costs, 0).clip(max=1)
        if not (free := hazards > 0).any():
            return hazards
        for _ in range(_EM_STEPS):
            totals = self.causes @ hazards
            credit = hazards * (self.counts / -np.expm1(-totals) @ self.causes)
            hazards = np.log1p(credit / self._costs)
        value = self.value(hazards)
        for _ in range(_MOST_NEWTON_STEPS):
            checkpoint()
            step, promise = self._newton_step(hazards, free)
            if promise < _TOLERANCE * (1 + self.counts.sum() * 1e-3):
                break
            for share in 0.5 ** np.arange(40):
                if (reached := self.value(hazards + share * step)) >= value + 0.1 * share * promise:
                    break
            hazards, value = np.maximum(hazards + share * step, 0), reached
        return hazards

    def sensitivity(self, hazards: Floats, weights: Floats) -> Floats:
        """Return how the estimate of `weights`·h moves with the slope in each hazard. Those at 0 stay there."""
        moves, free = np.zeros(len(hazards)), hazards * self._costs > 1e-6
        if free.any():
            scales, root = self._curvature(hazards, free)
            moves[free] = linalg.cho_solve((root, False), weights[free] / scales) / scales
        return moves

    @property
    def _costs(self) -> Floats:
        return np.maximum(self.exposures, _LEAST_EXPOSURE)

    def _newton_step(self, hazards: Floats, free: Bools) -> tuple[Floats, float]:
        """Return the step, and the gain that the slope promises along it."""
        from scipy.optimize import nnls

        slope = self.counts * pull(self.causes @ hazards) @ self.causes - self._costs
        scales, root = self._curvature(hazards, free)
        target = root @ (hazards[free] * scales) + linalg.solve_triangular(root, slope[free] / scales, "T")
        step = np.zeros(len(hazards))
        step[free] = nnls(root, target, maxiter=50 * len(root))[0] / scales - hazards[free]
        return step, float((slope * step).sum())

    def _curvature(self, hazards: Floats, free: Bools) -> tuple[Floats, Floats]:
        """Return scales that give the Hessian a diagonal of −1, and the Cholesky factor of its negative."""
        pulls = pull(self.causes @ hazards)
        weighted = self.causes * (self.counts * pulls * (1 + pulls))[:, None]
        curvature = (self.causes.T @ weighted).toarray()[np.ix_(free, free)]
        scales = np.sqrt(curvature.diagonal())
        return scales, linalg.cholesky(curvature / np.outer(scales, scales) + _RIDGE * np.eye(len(scales)))


def pull(totals: Floats) -> Floats:
    """Return the slope of an adoption's log-chance in its total hazard."""
    return 1 / np.expm1(np.minimum(totals, 100))


def merge_rows(causes: "sparse.csr_array", counts: Floats) -> "tuple[sparse.csr_array, Floats]":
    """Rows are told apart by a random projection."""
    keys = causes @ np.random.default_rng(0).uniform(1, 2, causes.shape[1])
    _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
    return causes[firsts], np.bincount(places, counts).astype(np.float64)
