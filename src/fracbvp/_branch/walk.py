"""One way along a branch, from its start to an end, and what lies on the way."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from .._collocation import Refusal, continued
from .._model.interval import Cut
from .._model.solution import Solution, weighted
from .._progress import progress_line, report
from .._types import EPS
from .family import Family, Lost, cause_of
from .geometry import Arc, Metric, Point, combined
from .limits import Asymptote, Edge, Range, asymptote
from .locating import Fold, confirmed_at, fold_on, point_at, point_on
from .stepping import FIRST, GROWTH, SHORTEST, Step, Stepper

MAX_STEPS = 1000
# A point is confirmed as a solution once length and bend since the last one add up to this.
_SPACING = 0.04
_MAX_UNCONFIRMED = 4
# Two points this near are one.
_SAME = 1e-6


@dataclass(eq=False)
class Stop:
    """A point of the branch, and what is known there."""

    point: Point
    solution: Solution | None = None
    fold: Fold | None = None
    is_crossing: bool = False


class Walk:
    """``arcs[i]`` joins ``stops[i]`` to ``stops[i + 1]``, and the parameter does not turn on it."""

    def __init__(self, family: Family, start: Stop, limits: Range) -> None:
        self.family, self._limits = family, limits
        self.stops, self.arcs = [start], list[Arc]()
        self.end, self.complete, self.closed = "", True, False
        self.edge: Edge | None = None
        self.asymptote: Asymptote | None = None
        self._since_solution, self._unconfirmed = 0.0, 0
        self._wanted_folds: int | None = None
        self._steps, self._stepping = 0, False  # only a step that fails is tried again shorter

    def turned(self) -> "Walk":
        """From the same start, the other way."""
        start = self.stops[0]
        return Walk(self.family, replace(start, point=start.point.turned()), self._limits)

    def both_ways(self) -> list["Walk"]:
        return [self] if self.run().closed else [self.turned().run(), self]

    def next_folds(self, count: int) -> list[Fold]:
        """It goes no further than to these."""
        self._wanted_folds = count
        return [stop.fold for stop in self.run().stops if stop.fold]

    def end_at(self, index: int, cause: str) -> None:
        del self.stops[index + 1 :], self.arcs[index:]
        where = f"{self.family.name} = {self.stops[-1].point.value:.10g}"
        self.end = f"The branch could not be followed past {where}: {cause.rstrip('.')}."
        self.complete, self.closed, self.edge, self.asymptote = False, False, None, None

    def run(self) -> "Walk":
        try:
            self._go()
        except Refusal as error:
            self._give_up(cause_of(error, self.family))
        return self

    def _go(self) -> None:
        stepper = Stepper(self.family, self.stops[0].point, self._limits)
        continued(partial(self._advance, stepper), stepper.longest(FIRST), self._may_retry, GROWTH)

    def _may_retry(self, length: float, refusal: Refusal) -> bool:
        return self._stepping and length >= SHORTEST

    def _advance(self, stepper: Stepper, length: float) -> float | None:
        here, self._stepping = self.stops[-1].point, False
        if self._steps == MAX_STEPS:
            raise Lost(f"it has taken the limit of {MAX_STEPS} steps")
        self._steps += 1
        report(f"step {self._steps}, {self.family.name} = {here.value:.6g}")
        if not (edge := self._limits.left_at(here)):
            self._stepping = True
            with progress_line():  # what a solve reports follows the step, and does not hide it
                step = stepper.proposed(length)
                edge = self._extend(self._stops_on(step), step.arc.metric)
            self._stepping = False
        if self._wanted_folds == sum(bool(stop.fold) for stop in self.stops):
            return None
        if edge:
            self._finish(edge)
            return None
        if self.stops[-1] is self.stops[0]:
            self.end, self.closed = "The branch closes on itself.", True
            return None
        length = stepper.accept(step)
        with progress_line():
            self._confirm_if_due(step)
        self.asymptote = asymptote(self.family, [x.point for x in self.stops], self._limits)
        if self.asymptote:
            self.end = self.asymptote.sentence
        return None if self.asymptote else length

    def _stops_on(self, step: Step) -> list[Stop]:
        arc, last = step.arc, Stop(step.arc.end)
        if self._passes_start(arc):
            arc, last = Arc(arc.start, self.stops[0].point, arc.metric), self.stops[0]
        if step.crossed is not None:
            # No solve is possible there. The tip of a pitchfork turns, but is no fold.
            share = float(np.clip(arc.turning_share if arc.turns else step.crossed, 1e-3, 1 - 1e-3))
            tangent = combined([1, -1], [arc.at(share + 1e-3), arc.at(share - 1e-3)])
            point = replace(arc.end, place=arc.at(share), tangent=tangent)
            return [Stop(point, is_crossing=True), last]
        if arc.turns:
            fold = fold_on(self.family, arc)
            return [Stop(fold.point, fold.solution, fold), last]
        return [last]

    def _passes_start(self, arc: Arc) -> bool:
        first, metric = self.stops[0].point, arc.metric
        share = arc.share_of(first.place)
        return (
            len(self.stops) > 2
            and 0 < share <= 1
            and metric.level(first.tangent) > 0
            and metric.distance(first.place, arc.at(share)) <= arc.length / 4
            and metric.distance(first.place, point_on(self.family, arc, share).place) <= _SAME
        )

    def _extend(self, stops: list[Stop], metric: Metric) -> Edge | None:
        """By these stops, up to the edge that they pass. If this raises, nothing has changed."""
        family, kept, edge = self.family, [self.stops[-1]], None
        for stop in stops:
            last, value = kept[-1].point, stop.point.value
            edge = self._limits.passed_by(value)
            if edge and stop.fold and abs(value - edge.value) <= stop.fold.reach:
                edge = None  # the fold only touches it
            if edge and not self._limits.passed_by(last.value) and last.value != edge.value:
                near = point_at(family, Arc(last, stop.point, metric), edge.value)
                place = family.resolved(family.held(edge.value), near.place.curve, near.mesh)
                kept.append(Stop(family.linearised(place, metric).point))
            if edge:
                break
            kept.append(stop)
        self.arcs += [Arc(start.point, end.point, metric) for start, end in pairwise(kept)]
        self.stops += kept[1:]
        return edge

    def _confirm_if_due(self, step: Step) -> None:
        """Raises if too many in a row fail. Where the branch is nearly vertical, all may."""
        arc, stop = step.arc, self.stops[-1]
        self._since_solution += arc.length + arc.bend * (not step.is_corner)
        steepness = arc.metric.steepness(stop.point)
        if self._since_solution < _SPACING or EPS * steepness > self.family.tol:
            return
        self._since_solution = 0
        try:
            self._confirm_last()
            self._unconfirmed = 0
        except Refusal:
            self._unconfirmed += 1e3 * EPS * steepness < self.family.tol
            if self._unconfirmed >= _MAX_UNCONFIRMED:
                raise

    def _confirm_last(self) -> Solution:
        stop, metric = self.stops[-1], self.arcs[-1].metric
        found = confirmed_at(self.family, stop.point.value, stop.point.place, metric)
        stop.solution = self.family.finished(found)
        return stop.solution

    def _finish(self, edge: Edge) -> None:
        solution = self.stops[-1].solution or self._confirm_last()
        name = solution.names[0]
        size = abs(weighted(solution[name], solution.t)[1]).max()
        self.edge = edge
        is_cut = isinstance(self.family.system.interval, Cut)  # then that size may be the cut's
        self.end = (
            f"The branch reaches {edge.text}{f', with max|{name}| = {size:.3g}' * (not is_cut)}."
        )

    def _give_up(self, cause: str) -> None:
        """Back to the last point that can be confirmed."""
        tries = _MAX_UNCONFIRMED - self._unconfirmed
        while not self.stops[-1].solution:
            if (tries := tries - 1) >= 0:
                with suppress(Refusal):
                    self._confirm_last()
                    break
            del self.stops[-1], self.arcs[-1]
        self.end_at(len(self.stops) - 1, cause)
