"""Convergence sweeps, their tables and their plots, for the paper's examples and for users'."""
