"""Posed problems made from another one, for continuation."""

import numpy as np

from .._model.posed import Layout, Posed, Sample, Times
from .._types import Array


class Variant(Posed):
    def __init__(self, base: Posed) -> None:
        self.base = base
        self.interval, self.names, self.subject = base.interval, base.names, base.subject
        self.parameters, self.constants = base.parameters, base.constants
        self.structural, self.linear, self.opaque = base.structural, base.linear, base.opaque

    def layout(self, constants: Array) -> Layout:
        return self.base.layout(constants)

    def equations(self, times: Times, terms: Array, constants: Array) -> Array:
        return self.base.equations(times, terms, constants)

    def equation_partials(self, times: Times, terms: Array, constants: Array) -> Array:
        return self.base.equation_partials(times, terms, constants)

    def conditions(self, samples: Array, constants: Array) -> Array:
        return self.base.conditions(samples, constants)

    def condition_partials(self, samples: Array, constants: Array) -> Array:
        return self.base.condition_partials(samples, constants)

    def denominators(self, times: Times, terms: Array, constants: Array) -> Array:
        return self.base.denominators(times, terms, constants)

    def breakpoints(self, constants: Array) -> list[float]:
        return self.base.breakpoints(constants)

    def levels(self, term: int, span: tuple[float, float], constants: Array) -> list[float]:
        return self.base.levels(term, span, constants)

    def undefined_note(self) -> str:
        return self.base.undefined_note()


class Weakened(Variant):
    """All but the highest derivatives act with this strength: layers widen, and Newton's basin."""

    def __init__(self, base: Posed, strength: float) -> None:
        super().__init__(base)
        self._strength, self._count = strength, len(base.names)

    def equations(self, times: Times, terms: Array, constants: Array) -> Array:
        whole = self.base.equations(times, terms, constants)
        rest = self.base.equations(times, self._without_leading(terms), constants)
        return self._blended(whole, rest)

    def equation_partials(self, times: Times, terms: Array, constants: Array) -> Array:
        whole = self.base.equation_partials(times, terms, constants)
        rest = self.base.equation_partials(times, self._without_leading(terms), constants).copy()
        rest[:, : self._count] = 0
        return self._blended(whole, rest)

    def _without_leading(self, terms: Array) -> Array:
        return np.concatenate([0 * terms[: self._count], terms[self._count :]])

    def _blended(self, whole: Array, rest: Array) -> Array:
        own = slice(self._count)  # an integrand keeps its meaning
        blended = whole.copy()
        blended[own] += (self._strength - 1) * rest[own]
        return blended


class Cut(Variant):
    """With one more condition, the first: ``normal @ (marks, constants) = level``.

    The base has a parameter with no condition of its own. The marks are further samples.
    """

    def __init__(self, base: Posed, marks: tuple[Sample, ...], normal: Array, level: float) -> None:
        super().__init__(base)
        self._marks, self._normal, self._level = marks, normal, level

    def layout(self, constants: Array) -> Layout:
        layout = self.base.layout(constants)
        return Layout(layout.orders, layout.terms, layout.samples + self._marks)

    def conditions(self, samples: Array, constants: Array) -> Array:
        own = len(samples) - len(self._marks)
        cut = self._normal @ np.append(samples[own:], constants) - self._level
        return np.append(cut, self.base.conditions(samples[:own], constants))

    def condition_partials(self, samples: Array, constants: Array) -> Array:
        own = len(samples) - len(self._marks)
        partials = self.base.condition_partials(samples[:own], constants)
        rows = np.zeros((len(partials) + 1, len(samples) + len(constants)))
        rows[0, own:] = self._normal
        rows[1:, :own], rows[1:, len(samples) :] = partials[:, :own], partials[:, own:]
        return rows


class Held(Variant):
    """With the base's last parameter, which has no condition of its own, at a fixed value."""

    def __init__(self, base: Posed, value: float) -> None:
        super().__init__(base)
        index = self._index = len(base.parameters) - 1
        self.value, self.parameters = value, base.parameters[:index]
        self.constants = base.constants[:index] + base.constants[index + 1 :]
        self.structural = tuple(other for other in base.structural if other != index)
        self._layout = None if self.structural else base.layout(self._all(np.array(self.constants)))

    def layout(self, constants: Array) -> Layout:
        return self._layout or self.base.layout(self._all(constants))

    def equations(self, times: Times, terms: Array, constants: Array) -> Array:
        return self.base.equations(times, terms, self._all(constants))

    def equation_partials(self, times: Times, terms: Array, constants: Array) -> Array:
        partials = self.base.equation_partials(times, terms, self._all(constants))
        return np.delete(partials, len(terms) + self._index, axis=1)

    def conditions(self, samples: Array, constants: Array) -> Array:
        return self.base.conditions(samples, self._all(constants))

    def condition_partials(self, samples: Array, constants: Array) -> Array:
        partials = self.base.condition_partials(samples, self._all(constants))
        return np.delete(partials, len(samples) + self._index, axis=1)

    def denominators(self, times: Times, terms: Array, constants: Array) -> Array:
        return self.base.denominators(times, terms, self._all(constants))

    def breakpoints(self, constants: Array) -> list[float]:
        return self.base.breakpoints(self._all(constants))

    def levels(self, term: int, span: tuple[float, float], constants: Array) -> list[float]:
        return self.base.levels(term, span, self._all(constants))

    def _all(self, constants: Array) -> Array:
        return np.concatenate([constants[: self._index], [self.value], constants[self._index :]])


class AtItsGuess(Variant):
    """Each parameter keeps its guess, in place of a condition that reads far to the right."""

    def __init__(self, base: Posed) -> None:
        super().__init__(base)
        guesses, count = np.array(base.constants), len(base.parameters)
        samples = base.layout(guesses).samples
        partials = base.condition_partials(np.ones(len(samples)), guesses)
        own = partials[: len(partials) - len(guesses) + count, : len(samples)]
        # An integral is more likely there to scale the solution than to be fitted.
        places = [sample.point if sample.order >= 0 else base.interval[0] for sample in samples]
        reach = np.where(own != 0, places, -np.inf).max(axis=1)
        self._replaced = np.argsort(reach, kind="stable")[-count:]
        self._rows = np.eye(count, partials.shape[1], len(samples))

    def conditions(self, samples: Array, constants: Array) -> Array:
        values = self.base.conditions(samples, constants).copy()
        values[self._replaced] = (constants - self.constants)[: len(self._rows)]
        return values

    def condition_partials(self, samples: Array, constants: Array) -> Array:
        partials = self.base.condition_partials(samples, constants).copy()
        partials[self._replaced] = self._rows
        return partials
