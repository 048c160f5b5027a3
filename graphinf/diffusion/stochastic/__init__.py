"""Kernels of the random models: direct simulation, live edges and reverse-reachable sets."""
