"""Shooting, checked against collocation: uniform grids can all agree on a wrong curve."""
