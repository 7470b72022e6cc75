"""Jumps in t, and poles that the curve crosses, found from the probes and pinned down by zooming.

A fourth difference removes what is smooth. Under a zoom it then fades at a kink or a steep slope,
holds at a jump, and grows at a pole.
"""

from dataclasses import dataclass, field
from functools import cache, reduce

import numpy as np

from .._model.posed import Times
from .._types import EPS, Array, Indices
from .domain import Pole
from .equations import Equations, State
from .probes import EDGE_PROBES, Probes

_ZOOM = np.linspace(0, 1, 33)
_MAX_CANDIDATES, _NOISE_FACTOR, _PROMINENCE = 512, 100, 30
# Toward a pole the equations' differences about double with each halving of the distance. Noise
# does not keep that up over this many halvings.
_OCTAVES, _GROWTH = 2.0 ** np.arange(7), 1.8


@dataclass(frozen=True, eq=False)
class Features:
    jumps: list[float] = field(default_factory=list)  # in x
    poles: list[tuple[Pole, float]] = field(default_factory=list)  # each with its t


def features_of(probes: Probes, noise: Array, closely: bool) -> Features:
    """``noise`` has a row for each equation and a column for each panel."""
    posed = probes.equations.posed
    found = Features()
    if not posed.linear:
        found.poles.extend(_typed_poles(probes))
    if not (posed.opaque and closely):
        return found
    brackets = _zoomed(probes, *_spikes(probes, noise))
    if brackets is None:
        return found
    panels, low, high = brackets
    mesh, constants = probes.equations.mesh, probes.state.constants
    middle, width = (low + high) / 2, high - low
    times, terms = probes.along(panels, middle[:, None] + 4 * width[:, None] * np.array([-1, 1]))

    def change(terms: Array) -> Array:
        values = posed.equations(times, terms, constants)
        return np.asarray(abs(values[:, ::2] - values[:, 1::2]).max(axis=0))

    in_t = ~(change(terms[:, ::2].repeat(2, axis=1)) < change(terms) / 2)
    found.jumps.extend((mesh.edges[panels] + mesh.widths[panels] * middle)[in_t].tolist())
    for index in (~in_t & _is_pole(probes, panels, middle, width)).nonzero()[0]:
        before, after = terms[:, 2 * index], terms[:, 2 * index + 1]
        # The term to blame is the one that alone carries the equations across.
        moved = np.where(
            np.eye(len(before), len(before) + 1, dtype=bool), after[:, None], before[:, None]
        )
        at = Times(*(np.full(len(before) + 1, part[2 * index]) for part in times))
        values = posed.equations(at, moved, constants)
        term = int(abs(values[:, :-1] - values[:, -1:]).max(axis=0).argmax())
        level = _level(probes, at, before, term, after[term] - before[term])
        # Past a pole that the nodes are kept from, the curve counts as overshooting.
        held = probes.state.terms[term]
        if held.min() < level < held.max() or all(pole.index != term for pole in probes.guarded):
            found.poles.append((Pole(term, level), float(at.t[0])))
    return found


def skipped_levels(equations: Equations, state: State) -> Array:
    """Cuts toward where a term passes a formula's narrow feature between two nodes."""
    x, cuts = equations.mesh.nodes.x, [np.empty(0)]
    for term in range(state.space.fields, len(state.terms)) if not equations.posed.linear else ():
        values = state.terms[term].real
        low, high = float(values.min()), float(values.max())
        if not high - low > 1e-12 * max(abs(low), abs(high)):
            continue
        levels = np.array(equations.posed.levels(term, (low, high), state.constants))
        for level, width in zip(levels, _widths(equations, state, term, levels), strict=True):
            before, after = values[:-1] - level, values[1:] - level
            at = ((before * after < 0) & (abs(after - before) > 2 * width)).nonzero()[0]
            per_unit = (x[at + 1] - x[at]) / (after - before)[at]
            gap, middle = x[at + 1] - x[at], x[at] - before[at] * per_unit
            reach = np.maximum(abs(per_unit) * width, gap / 8)
            cuts += [middle - reach, middle + reach]
    return np.concatenate(cuts)


def _widths(equations: Equations, state: State, term: int, levels: Array) -> list[float]:
    """Of the pulse in this term that each level belongs to; infinite for a mere step."""
    values, widths = state.terms[term], []
    distances = (values.max() - values.min()) * 2.0 ** -np.arange(6, 44)
    for level in levels:
        node = int(abs(values - level).argmin())
        terms = state.terms[:, node, None].repeat(2 * len(distances), axis=1)
        terms[term] = level + np.append(-distances, distances)
        times = Times(*(np.full(terms.shape[1], part[node]) for part in equations.times))
        found = equations.posed.equations(times, terms, state.constants).reshape(
            -1, 2, len(distances)
        )
        # A pulse stands out of the range between the values far to either side.
        far = found[:, :, :1]
        low, high = far.min(axis=1, keepdims=True), far.max(axis=1, keepdims=True)
        excess = np.maximum(found - high, low - found).max(axis=1)
        tall = (excess > high[:, 0] - low[:, 0] + 1e-12 * abs(far).max(axis=1)) & (
            excess > excess.max(axis=1, keepdims=True) / 2
        )
        widths.append(distances[tall.any(axis=0)].max() if tall.any() else np.inf)
    return widths


def _typed_poles(probes: Probes) -> list[tuple[Pole, float]]:
    posed, constants = probes.equations.posed, probes.state.constants
    denominators = posed.denominators(probes.times, probes.terms, constants)
    poles = []
    for index, row in enumerate(denominators):
        if Pole(index) in probes.guarded or not (row > 0).any() or not (row < 0).any():
            continue
        crossings = []
        for sheet in probes.sheets:
            signs = row[sheet.part].reshape(len(sheet.panels), -1) > 0
            rows, places = (signs[:, 1:] != signs[:, :-1]).nonzero()
            crossings.append((sheet.panels[rows], sheet.shares[places], sheet.shares[places + 1]))
        panels, low, high = (np.concatenate(part)[:8] for part in zip(*crossings, strict=True))
        if not len(panels):
            continue
        for _ in range(9):
            shares = low[:, None] + (high - low)[:, None] * _ZOOM
            times, terms = probes.along(panels, shares)
            signs = posed.denominators(times, terms, constants)[index].reshape(shares.shape) > 0
            place = (signs[:, 1:] != signs[:, :1]).argmax(axis=1)
            low, high = (shares[np.arange(len(place)), place + step] for step in (0, 1))
        real = _is_pole(probes, panels, low, high - low)
        if real.any():
            poles.append((Pole(index), float(times.t[:: len(_ZOOM)][real][0])))
    return poles


def _spikes(probes: Probes, noise: Array) -> tuple[Indices, Indices, Array, Array, Array]:
    """The equation, panel, bracket and height of each."""
    found = []
    for sheet in probes.sheets:
        values = probes.values[:, sheet.part].reshape(len(noise), len(sheet.panels), -1)
        weights = _fourth_difference(sheet.shares.tobytes())
        count = weights.shape[1]
        heights: Array = abs(
            reduce(np.add, (row * values[:, :, i : i + count] for i, row in enumerate(weights)))
        )
        inner = heights[:, :, 1:-1]
        peaks = inner > _NOISE_FACTOR * noise[:, sheet.panels, None]
        # What lies at an edge is left to the grading of the mesh.
        peaks[:, :, : EDGE_PROBES // 2] = peaks[:, :, -EDGE_PROBES // 2 :] = False
        if peaks.any():
            peaks &= (inner >= heights[:, :, :-2]) & (inner > heights[:, :, 2:])
            # Noise, which the equations' own rounding may make at any level, has no lone peaks.
            usual = np.sort(heights[:, :, EDGE_PROBES:-EDGE_PROBES], axis=2)
            peaks &= inner > _PROMINENCE * usual[:, :, usual.shape[2] // 2, None]
        equations, rows, places = peaks.nonzero()
        bracket = sheet.shares[places + 1], sheet.shares[places + 5]
        found.append((equations, sheet.panels[rows], *bracket, inner[peaks]))
    equations, panels, low, high, heights = (
        np.concatenate(part) for part in zip(*found, strict=True)
    )
    top = np.argsort(-heights)[:_MAX_CANDIDATES]
    return equations[top], panels[top], low[top], high[top], heights[top]


def _zoomed(
    probes: Probes, equations: Indices, panels: Indices, low: Array, high: Array, heights: Array
) -> tuple[Indices, Array, Array] | None:
    """Those spikes that last down to the rounding error of t, each in its final bracket."""
    posed, mesh = probes.equations.posed, probes.equations.mesh
    done = []
    while len(panels):
        shares = low[:, None] + (high - low)[:, None] * _ZOOM
        values = posed.equations(*probes.along(panels, shares), probes.state.constants)
        rows = np.arange(len(panels))
        values = values.reshape(len(values), *shares.shape)[equations, rows]
        differences = abs(np.diff(values, 4)) / 16
        place = differences.argmax(axis=1)
        gaps = ~np.isfinite(values)
        lasting = ~(differences[rows, place] < heights / 4) & ~gaps[:, [0, -1]].any(axis=1)
        resolution = mesh.resolution(mesh.edges[panels + 1]) / mesh.widths[panels]
        hit = gaps.any(axis=1)  # the pole itself
        last = hit | (high - low < 32 * resolution)
        if (ended := lasting & last).any():
            first = np.where(hit, gaps.argmax(axis=1), abs(np.diff(values)).argmax(axis=1))
            final = np.where(hit, len(_ZOOM) - 1 - gaps[:, ::-1].argmax(axis=1), first + 1)
            done.append((panels[ended], shares[rows, first][ended], shares[rows, final][ended]))
        kept = lasting & ~last
        low, high = shares[rows, place][kept], shares[rows, place + 4][kept]
        equations, panels, heights = equations[kept], panels[kept], heights[kept]
    if not done:
        return None
    panels, low, high = (np.concatenate(part) for part in zip(*done, strict=True))
    resolution = mesh.resolution(mesh.edges[panels + 1]) / mesh.widths[panels]
    margin = np.maximum(resolution - (high - low), 0) / 2
    return panels, low - margin, high + margin


def _is_pole(probes: Probes, panels: Indices, middle: Array, width: Array) -> np.ndarray:
    """Whether the equations grow there at least like 1/distance, which no solution can cross."""
    posed = probes.equations.posed
    distances = 256 * np.maximum(width, 8 * EPS)[:, None] * np.append(-_OCTAVES, _OCTAVES)
    values = posed.equations(
        *probes.along(panels, middle[:, None] + distances), probes.state.constants
    )
    steps = abs(np.diff(values.reshape(len(values), len(panels), 2, -1)))
    growing = np.asarray((steps[..., :-1] > _GROWTH * steps[..., 1:]).all(axis=3))
    return np.asarray(growing.any(axis=(0, 2)))


def _level(probes: Probes, at: Times, terms: Array, term: int, way: float) -> float:
    """The pole's place in that term alone, which the curve's own rounding errors blur."""
    posed, low, high = probes.equations.posed, terms[term] - 8 * way, terms[term] + 9 * way
    times = Times(*(np.full(len(_ZOOM), part[0]) for part in at))
    moved = terms[:, None].repeat(len(_ZOOM), axis=1)
    for _ in range(12):
        moved[term] = np.linspace(low, high, len(_ZOOM))
        place = int(abs(posed.equations(times, moved, probes.state.constants)).max(axis=0).argmax())
        low, high = moved[term, max(place - 1, 0)], moved[term, min(place + 1, len(_ZOOM) - 1)]
    return float(moved[term, place])


@cache
def _fourth_difference(shares: bytes) -> Array:
    """The weights of the divided differences over each five neighbours, scaled to a sum of 1."""
    x = np.frombuffer(shares)
    five = np.array([x[i : len(x) - 4 + i] for i in range(5)])
    gaps = five[:, None] - five
    gaps[gaps == 0] = 1
    weights = 1 / gaps.prod(axis=1)
    return np.asarray(weights / abs(weights).sum(axis=0))
