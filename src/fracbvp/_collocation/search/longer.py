"""From a solution on one interval to a start on a longer one.

The old curve cannot simply be continued, since its unknowns are high derivatives. But its terms can
be stretched over the new interval. The start solves the equations as linearised about those terms,
which is one step of Bellman's quasilinearisation.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._model.posed import Posed, Times
from ..._model.variants import Variant
from ..._types import Array
from ..discrete.gauss import lagrange
from ..discrete.mesh import Mesh
from ..newton.equations import Equations, Workspace
from ..newton.iteration import newton
from .driver import first_mesh
from .limits import is_initial_value_problem
from .refinement import LOOSEST_GOAL, Result
from .starts import Guess

# New panels in each doubling of the length. Chosen, so that a power of t needs no refinement.
_IN_AN_OCTAVE = 2


class _Linearised(Variant):
    """About these terms at the nodes, and these samples."""

    def __init__(
        self, base: Posed, times: Times, terms: Array, samples: Array, constants: Array
    ) -> None:
        super().__init__(base)
        self._about = np.concatenate([terms, constants[:, None].repeat(terms.shape[1], axis=1)])
        self._values = np.nan_to_num(base.equations(times, terms, constants), posinf=0, neginf=0)
        self._slopes = np.nan_to_num(
            base.equation_partials(times, terms, constants), posinf=0, neginf=0
        )
        self._samples, self._rows = (
            np.append(samples, constants),
            base.condition_partials(samples, constants),
        )

    def conditions(self, samples: Array, constants: Array) -> Array:
        return np.asarray(self._rows @ (np.append(samples, constants) - self._samples))

    def condition_partials(self, samples: Array, constants: Array) -> Array:
        return self._rows

    def equations(self, times: Times, terms: Array, constants: Array) -> Array:
        now = np.concatenate([terms, constants[:, None].repeat(terms.shape[1], axis=1)])
        change = (now - self._about)[self.pattern.columns]
        return self._values + self.pattern.summed(self._slopes * change)

    def equation_partials(self, times: Times, terms: Array, constants: Array) -> Array:
        return self._slopes


def lengthened(posed: Posed, old: Result, breakpoints: Sequence[float]) -> Guess:
    """``old`` solves the same problem on a shorter interval with the same left end."""
    state, constants = old.assessment.state, old.curve.constants
    if is_initial_value_problem(posed, posed.layout(constants)):
        return Guess(constants)
    mesh = _longer(first_mesh(posed, constants, breakpoints), old.mesh)
    equations = Equations(posed, mesh, Workspace(), constants)
    x = np.append(np.zeros(equations.space.size - len(constants)), constants)
    if not posed.linear:
        # Up to half the old length nothing moves.
        ratio = mesh.unit / old.mesh.unit
        half, new = old.mesh.widths.sum() / 2, mesh.elapsed(mesh.nodes) * ratio
        beyond, whole = np.maximum(new - half, 0), mesh.widths.sum() * ratio - half
        places = new - beyond + beyond / (1 + beyond * (1 / half - 1 / whole))
        panel, share = old.mesh.locate(old.mesh.edges[0] + 1j * places)
        terms = np.vecdot(state.closed[:, panel], lagrange(share, closed=True))
        of_terms, of_samples = old.assessment.equations.factors(state.space)
        about = terms * of_terms, state.samples * of_samples, constants
        linearised = equations.of(_Linearised(posed, equations.times, *about))
        x = newton(linearised, x, LOOSEST_GOAL).state.x
    curve = equations.space.unpack(x)
    return Guess(curve.constants, curve=curve)


def _longer(mesh: Mesh, old: Mesh) -> Mesh:
    """With the old edges, but for those near the old end, which move to the new one."""
    edges, length = (
        old.edges[1:-1] * (old.unit / mesh.unit),
        old.widths.sum() * old.unit / mesh.unit,
    )
    at_end = old.edges[1:-1].real == old.anchors[-1]
    layer = mesh.edges[-1] + 1j * edges.imag[at_end & (edges.imag > -length / 4)]
    octaves = np.arange(-1, np.log2(mesh.widths.sum() / length), 1 / _IN_AN_OCTAVE)
    bare = replace(mesh, edges=mesh.edges[mesh.at_anchor])
    return bare.with_edges(
        np.concatenate([edges[~at_end], layer, mesh.edges[0] + 1j * length * 2**octaves])
    )
