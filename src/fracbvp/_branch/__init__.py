"""``branch``: pseudo-arclength continuation on the collocation core."""
