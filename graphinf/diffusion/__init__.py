"""Threshold, cascade and SIR models, with their kernels."""
