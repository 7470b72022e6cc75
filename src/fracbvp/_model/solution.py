"""What ``solve`` returns, and what it raises when it has no answer."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, overload, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from .._checks import finite_number
from .._errors import unknown
from .._formula.functions import HILFER, LAPLACIAN, OPERATORS
from .._operators import SAME_ORDER
from .._types import EPS, Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Dashes tell the curves apart in greyscale too.
_DASHES = ("-", "--", "-.", ":")
_HIGHEST_INTEGRAL = 6
_KINDS = [kind for kind in OPERATORS if kind != HILFER]  # that has two numbers
# An unbounded curve is drawn up to this share of the interval from its end.
_CLEAR_OF_A_POLE = 0.005


class Curve(Protocol):
    """A method's approximation to one function."""

    @property
    def order(self) -> float:
        """That of its highest derivative."""

    def grid(self) -> Array:
        """Its own points, from a to b."""

    def derivative(self, t: Array, order: float) -> Array:
        """``D^order y`` at points of the interval."""


@runtime_checkable
class AnyOperator(Protocol):
    """A curve that takes more than Caputo's derivative from the left, and may be unbounded."""

    def derivative(self, t: Array, order: float, kind: str = "D") -> Array: ...

    def weighted(self, t: Array) -> tuple[Array, Array]:
        """The weight that makes y bounded, and y times it."""


class Truncation(NamedTuple):
    """How a solution on a half-line came about. These are solutions of the problem as cut off."""

    first: "Solution"  # the shortest that served, from which a neighbouring problem can start
    before: "Solution"
    last: "Solution"
    shown: float  # how far a picture or a table should go


class Solution:
    """A solution on ``[a, b]``. ``solve`` makes these, users do not.

    ``solution["u"]`` is the solution of one function. Call that for its values; with only one
    function, call the solution itself.

    Attributes:
        problem: the ``Problem`` or ``System`` that was solved.
        interval: where it can be read. That is the problem's own, or a part of its half-line.
        method: the method's name.
        names: the functions' names; a ``Problem`` has ``"y"``.
        parameters: the value of each parameter that is a number, solved for or given.
        measures, measure_errors: each measure's value and absolute error estimate, by its text.
        notes: sentences on anything that qualifies the answer; usually none.
        t, y, dy: the method's own points from a to b, and y and y' there.
        residuals: the size of the residual at each iterate: on the last grid for shooting, on
            one mesh after another for collocation.
    """

    def __init__(
        self,
        problem: Any,
        method: str,
        curves: Mapping[str, Curve],
        residuals: ArrayLike,
        error_estimate: float | Callable[[], float],
        parameters: Mapping[str, float] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self.problem = problem
        self.interval: tuple[float, float] = (problem.interval[0], problem.interval[1])
        self._truncation: Truncation | None = None
        self.method = method
        self.names: Sequence[str] = tuple(curves)
        self.parameters = dict(parameters or {})
        self.notes: tuple[str, ...] = tuple(notes)
        self.measures, self.measure_errors = dict[str, float](), dict[str, float]()
        self.residuals: Array = np.array(residuals, dtype=float)
        self._curves, self._sizes = dict(curves), dict[str, float]()
        self._error_estimate = error_estimate

    def __getitem__(self, name: str) -> "Solution":
        if name not in self._curves:
            raise KeyError(str(unknown("function", str(name), self.names)))
        if len(self.names) == 1:
            return self
        curves = {name: self._curves[name]}
        shared = self.residuals, self.error_estimate, self.parameters, self.notes
        part = Solution(self.problem, self.method, curves, *shared)
        part.measures, part.measure_errors = self.measures, self.measure_errors
        part._sizes, part._truncation, part.interval = self._sizes, self._truncation, self.interval
        return part

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    @cached_property
    def t(self) -> Array:
        t, b = self._curves[self.names[0]].grid(), self.interval[1]
        return np.append(t[t < b], b) if self._truncation else t

    @cached_property
    def y(self) -> Array:
        return self(self.t)

    @cached_property
    def dy(self) -> Array:
        return self.derivative(self.t)

    @property
    def error_estimate(self) -> float:
        """The largest max. error of a function y, or solved parameter, over ``max(1, max|y|)``.

        It is infinite if none could be had. The shooting methods may solve again when this is
        first read.
        """
        if callable(self._error_estimate):
            with np.errstate(all="ignore"):
                self._error_estimate = self._error_estimate()
        return float(self._error_estimate)

    @overload
    def __call__(self, t: float) -> float: ...
    @overload
    def __call__(self, t: ArrayLike) -> Array: ...
    def __call__(self, t: ArrayLike) -> float | Array:
        """y at a point of the interval, or at an array of them."""
        return self.derivative(t, 0)

    @overload
    def derivative(self, t: float, order: float = 1, kind: str = "D") -> float: ...
    @overload
    def derivative(self, t: ArrayLike, order: float = 1, kind: str = "D") -> Array: ...
    def derivative(self, t: ArrayLike, order: float = 1, kind: str = "D") -> float | Array:
        """A derivative of y of any order from 0 to its highest; by default y'.

        ``kind`` is an operator as it is typed, such as ``"RL"``, ``"J_right"`` or ``"(-Delta)"``.
        """
        if len(self.names) > 1:
            raise TypeError(
                f"the solution holds {', '.join(self.names)}: "
                f"choose one, as in solution[{self.names[0]!r}]"
            )
        curve = self._curves[self.names[0]]
        order = finite_number("order", order)
        if not isinstance(kind, str) or kind not in _KINDS:
            raise ValueError(f"kind must be one of {', '.join(map(repr, _KINDS))}, got {kind!r}")
        if kind != "D" and not isinstance(curve, AnyOperator):
            raise ValueError(f"kind = {kind!r} needs a solution by method='collocation'")
        most = _HIGHEST_INTEGRAL if kind[0] == "J" else curve.order / (1 + (kind == LAPLACIAN))
        if not 0 <= order <= most + SAME_ORDER:
            raise ValueError(f"order must lie in [0, {most}], got {order}")
        points, order = self._checked_points(t), min(order, most)
        with np.errstate(all="ignore"):
            if kind == "D" or not isinstance(curve, AnyOperator):
                values = curve.derivative(points.ravel(), order)
            elif kind == LAPLACIAN:
                values = -curve.derivative(points.ravel(), 2 * order, "Riesz")
            else:
                values = curve.derivative(points.ravel(), order, kind)
        values = values.reshape(points.shape)
        return values.item() if values.ndim == 0 else values

    def plot(self, ax: "Axes | None" = None, **line_options: Any) -> "Axes":
        """Draw each function on the given Matplotlib axes, or on new ones, and return the axes."""
        from .._style import drawable, labelled_legend

        if ax is None:
            import matplotlib.pyplot as plt

            ax = plt.subplots(layout="constrained")[1]
        variable = variable_of(self.problem)
        several = len(self.names) > 1
        dashed = several and not {"linestyle", "ls"} & line_options.keys()
        for index, name in enumerate(self.names):
            style: dict[str, Any] = {"label": name} if several else {}
            style |= {"linestyle": _DASHES[index % len(_DASHES)]} if dashed else {}
            t = plot_points(self[name])
            y = self[name](t)
            (line,) = ax.plot(t, y.real, **style | line_options)
            if np.iscomplexobj(y):  # an eigenfunction: its imaginary part is drawn faint
                ax.plot(
                    t, y.imag, color=line.get_color(), linestyle=line.get_linestyle(), alpha=0.35
                )
        label = "" if several else f"{self.names[0]}({variable})"
        ax.set(xlabel=drawable(variable), ylabel=drawable(label))
        if several:
            lines = [
                x for x in ax.lines if x.get_label() in self.names or str(x.get_label())[0] != "_"
            ]
            labelled_legend(ax, lines, [str(x.get_label()) for x in lines])
        return ax

    def __repr__(self) -> str:
        estimate = self._error_estimate
        shown = "not computed yet" if callable(estimate) else f"{estimate:.1e}"
        a, b = self.interval
        names = f" of {', '.join(self.names)}" if self.names != ("y",) else ""
        return (
            f"<Solution{names} on [{a:g}, {b:g}] by {self.method}: {len(self.t)} points, "
            f"error estimate {shown}{''.join(f'. {note}' for note in self.notes)}>"
        )

    def _checked_points(self, t: ArrayLike) -> Array:
        points = np.asarray(t)
        if points.dtype.kind not in "fiu":
            raise TypeError(f"t must be a real number or an array of them, got {t!r}")
        a, b = self.interval
        slack = 4 * EPS * max(abs(a), abs(b))  # a + n*h may round past b
        outside = ~((points >= a - slack) & (points <= b + slack))
        if self._truncation and (beyond := points[outside & (points > b)]).size:
            name, t = self.names[0], beyond[0]
            how = f"breakpoints=[{t:g}]" if t < np.inf else f'measures=["{name}(inf)"]'
            raise ValueError(
                f"this solution can be read up to {variable_of(self.problem)} = {b:g}. For "
                f"{name}({t:g}), solve with {how}"
            )
        if outside.any():
            raise ValueError(f"t must lie in the interval [{a}, {b}], got {points[outside][0]}")
        return np.asarray(np.clip(points.astype(float), a, b))


class ConvergenceError(RuntimeError):
    """No answer of the stated accuracy was found. The message says what to try.

    Attributes:
        last_iterate: where the method stopped, as a ``Solution`` to inspect, not to trust.
    """

    def __init__(self, message: str, last_iterate: Solution | None = None) -> None:
        super().__init__(message)
        self.last_iterate = last_iterate

    def __reduce__(self) -> tuple[Any, ...]:
        # The iterate holds the user's f, which may not cross a process pool.
        return type(self), self.args


def curves_of(solution: Solution) -> dict[str, Curve]:
    return solution._curves


def variable_of(problem: Any) -> str:
    return str(getattr(problem, "variable", "t"))


def truncation_of(solution: Solution) -> Truncation | None:
    return solution._truncation


def on_half_line(system: Any, truncation: Truncation, reach: float, estimate: float) -> Solution:
    """The last of those solutions, as far as it holds."""
    last = truncation.last
    note = (
        f"It can be read up to {variable_of(system)} = {reach:g}. The error estimate holds there, "
        f"and covers cutting the half-line off at {last.interval[1]:g}."
    )
    found = Solution(
        system,
        last.method,
        last._curves,
        last.residuals,
        estimate,
        last.parameters,
        [*last.notes, note],
    )
    found.interval, found._truncation = (last.interval[0], reach), truncation
    return found


def shown_interval(solution: Solution) -> tuple[float, float]:
    """On a half-line, the part in which anything happens."""
    a, b = solution.interval
    return a, solution._truncation.shown if solution._truncation else b


def plot_points(solution: Solution) -> Array:
    """The method's own points crowd where the solution changes fast."""
    own, (a, b) = solution.t[:: max(1, len(solution.t) // 20_000)], shown_interval(solution)
    t = np.union1d(np.linspace(a, b, 400), own[own <= b])
    for end in (a, b):
        if weighted(solution, np.array([end]))[0] == 0:
            t = t[abs(t - end) >= _CLEAR_OF_A_POLE * (b - a)]
    return t


def weighted(solution: Solution, t: Array) -> tuple[Array, Array]:
    """Of its first function: the weight, which is 1 unless it is unbounded, and y times that."""
    curve = solution._curves[solution.names[0]]
    with np.errstate(all="ignore"):
        if isinstance(curve, AnyOperator):
            return curve.weighted(t)
        return np.ones(len(t)), curve.derivative(t, 0)


def keep_sizes(solution: Solution, sizes: Array) -> None:
    """Of its functions, where the solver knows them. They are costly to read off the curves."""
    solution._sizes.update(zip(solution.names, sizes.tolist(), strict=False))


def absolute_error(solution: Solution) -> float:
    """Of its first function, times the weight."""
    size = solution._sizes.get(solution.names[0])
    y = weighted(solution, solution.t)[1] if size is None else np.array(size)
    return solution.error_estimate * error_scale(y)


def error_scale(y: Array) -> float:
    """What tolerances and error estimates are relative to."""
    return max(1.0, float(abs(y).max()))
