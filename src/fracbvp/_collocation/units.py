"""A size for each field and constant that follows the user's units, even where it is zero."""

from dataclasses import dataclass

import numpy as np

from .._types import Array
from .space import Partials, Space

# Where the equations are weighed: away from the ends, where coefficients may be unbounded.
_PLACES = np.linspace(0.07, 0.93, 9)
# An unknown this far below what the other terms of its equations would make it counts as zero.
_NEGLIGIBLE = 1e-7


@dataclass(frozen=True, eq=False)
class Units:
    """An entry for each field, then for each constant."""

    balanced: Array  # positive: its size, or if that is negligible the size of its surroundings
    negligible: np.ndarray


def own_sizes(space: Space, sizes: Array) -> Array:
    """Those of the fields and constants, among the sizes of all terms and constants."""
    functions = sizes[space.fields : space.fields + space.functions]
    integrands = sizes[space.functions : space.fields]
    return np.concatenate([functions, integrands, sizes[len(space.layout.terms) :]])


def units_of(space: Space, partials: Partials, sizes: Array, residual: Array) -> Units:
    own = own_sizes(space, sizes)
    if len(own) == 1:
        return Units(np.where(own > 0, own, 1.0), own == 0)
    nodes = np.minimum(np.searchsorted(space.mesh.nodes.x, _PLACES), space.nodes - 1)
    fields = np.eye(space.fields)
    in_equations = abs(partials.terms[:, :, nodes]).mean(axis=2)
    strength = np.block(
        [
            [
                in_equations @ fields[[term.field for term in space.layout.terms]],
                abs(partials.constants[:, :, nodes]).mean(axis=2),
            ],
            [
                abs(partials.samples) @ fields[[sample.field for sample in space.layout.samples]],
                abs(partials.condition_constants),
            ],
        ]
    )
    at_nodes = space.leading(residual).reshape(-1, space.fields)[nodes]
    unmet = abs(np.append(at_nodes.mean(axis=0), residual[space.leading_size :]))[: len(strength)]

    others = 1 - np.eye(len(own))
    balanced, negligible = own, own == 0
    for _ in range(len(own)):  # a size found in one pass gives its neighbours theirs in the next
        content = (strength * balanced) @ others + unmet[:, None]
        around = np.where(content * strength > 0, content / strength, np.inf).min(axis=0)
        found = np.isfinite(around) & (balanced < _NEGLIGIBLE * around)
        if not found.any():
            break
        balanced, negligible = np.where(found, around, balanced), negligible | found
    return Units(np.where(balanced > 0, balanced, 1.0), negligible)
