"""When to give up: the work that a search may take, and the panels that fit in memory."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ..._model.posed import Layout, Posed
from ..._operators import Roughness
from ..._types import EPS
from ..accuracy.refusals import TooLarge
from ..discrete.gauss import POINTS
from ..newton.equations import Workspace, has_memory

# In the workspace's units. It keeps a small problem's refusal within a few seconds.
SEARCH_WORK = 2e6
# Panels times fields, at most: more would only be slow. But any system may have the last number of
# panels, if they fit.
_MAX_LOCAL, _MAX_WITH_MEMORY, _ALWAYS = 33_333, 11_111, 300
# The same for a dense matrix, whose factors take the cube of that in time. One field counts as two.
MAX_DENSE = 600
# A point sees about this many panels of the merged past.
_PAST = 25
_USUAL_MEMORY = 8e9


class Budget:
    def __init__(self, workspace: Workspace, work: float = SEARCH_WORK) -> None:
        self._workspace, self._end = workspace, workspace.work + work

    def __call__(self) -> bool:
        """Whether some remains."""
        return self._workspace.work < self._end


def is_initial_value_problem(posed: Posed, layout: Layout) -> bool:
    start = posed.interval[layout.is_backward]
    return (
        not (posed.constants or layout.is_two_sided)
        and layout.is_causal
        and all(
            sample.point == start
            and layout.beta(sample) > 0
            and not isinstance(sample.operator, Roughness)
            for sample in layout.samples
        )
    )


def dense_fields(layout: Layout) -> int:
    """Of a two-sided problem: about how many have a dense block of their own."""
    return max(sum(operator.order > 0 for operator in layout.leading), layout.count)


def bytes_per_panel(posed: Posed, layout: Layout) -> float:
    """Of the matrices and their factors, on this mesh and the one before it."""
    fields, entries = len(layout.leading), len(posed.pattern.columns)
    # Sparse LU takes about 100 bytes for each number of the matrix, and the probes as much.
    sparse = 100 * entries * POINTS**2
    if not has_memory(posed, layout):
        return sparse
    if layout.is_two_sided:  # a row is as long as the most panels allow
        blocks = 2 * (len(layout.terms) + entries) + 3 * dense_fields(layout) ** 2
        return 8 * blocks * POINTS**2 * MAX_DENSE / max(dense_fields(layout), 2)
    integrals = len(set(layout.betas.tolist()) - {0}) * _PAST * POINTS**2
    if is_initial_value_problem(posed, layout):
        return 16 * integrals + min(sparse, 16 * (fields * POINTS) ** 2)
    conditions = sum(len(operator.modes) for operator in layout.leading) + len(posed.constants)
    return 16 * (integrals + (fields * POINTS) ** 2 + _PAST * POINTS * fields * conditions)


def max_panels(posed: Posed, layout: Layout) -> int:
    fields = len(layout.leading)
    most = _MAX_WITH_MEMORY // (fields + 1) if has_memory(posed, layout) else _MAX_LOCAL // fields
    most = MAX_DENSE // max(dense_fields(layout), 2) if layout.is_two_sided else max(most, _ALWAYS)
    for share in _kernel_shares(layout):
        most = min(most, int(MAX_DENSE / 2 / math.sqrt(share + EPS)))
    # A kernel's row is as long as the panels are many.
    own, pair = bytes_per_panel(posed, layout), kernel_bytes(layout, 1)
    return min(most, int(2 * max_bytes() / (own + math.sqrt(own**2 + 4 * pair * max_bytes()))))


def kernel_bytes(layout: Layout, panels: int) -> float:
    """Each entry of a matrix is held about eight times while that is made."""
    return 64 * sum(_kernel_shares(layout)) * (POINTS * panels) ** 2


def _kernel_shares(layout: Layout) -> list[float]:
    """For each kernel, the share of the panels that a point reads, times the fields."""
    return [x.share * len(x.terms) for x in layout.couplings if x.is_integral]


def max_bytes() -> float:
    """Half of the machine's memory, or of the process's limit."""
    if sys.platform == "win32":
        return _USUAL_MEMORY / 2
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return min(physical, math.inf if limit == resource.RLIM_INFINITY else limit) / 2


@contextmanager
def within_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise TooLarge(
            "the system does not fit in memory.", advice="Take fewer equations, or a looser tol."
        ) from None
