"""Kernels of the deterministic threshold model."""
