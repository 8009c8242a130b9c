"""The right answer for a model whose curves of equilibria are known in closed form. It shares no code with bifold."""
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
FUNCTIONS = {"exp": np.exp, "tanh": np.tanh, "cosh": np.cosh}


class Unclear(Exception):
    """The oracle cannot be sure of this model, which is then drawn again."""


@dataclass
class Curve:
    """The states and then the parameter, as functions of a variable that is sampled at the knots."""
    at: Callable[[Array], list[Array]]
    knots: Array

    def points(self, s: Array) -> Array:
        return np.array(np.broadcast_arrays(*self.at(s), s)[:-1], dtype=float)

    def refine(self) -> None:
        """Halves each gap over which a coordinate changes by much of its size, as it does behind a steep switch."""
        for _ in range(12):
            points = self.points(self.knots)
            sizes = abs(points[:, 1:]) + abs(points[:, :-1]) + 0.01 * np.nanmedian(abs(points), axis=1, keepdims=True)
            is_coarse = (abs(np.diff(points)) > 0.02 * sizes).any(axis=0)
            self.knots = np.sort(np.concatenate([self.knots, (self.knots[1:] + self.knots[:-1])[is_coarse] / 2]))


@dataclass
class System:
    """Rates in x0, x1, ... and p. The curves hold every equilibrium with no state below `lowest`."""
    rates: list[str]
    curves: list[Curve]
    span: tuple[float, float]
    lowest: float = 0.0
    has_faces: bool = False
    has_multiple_points: bool = False
    total: str = ""  # conserved, with the last state in it
    initial: list[float] = field(default_factory=list)
    stages: int = 0
    points: list[tuple[str, float]] | None = None  # by construction, where they are too close for sampling

    def exponents(self, points: Array) -> NDArray[np.complex128]:
        """By complex steps. A conserved total is made to decay, which moves its eigenvalue from 0 to -1."""
        count = len(self.rates)
        jacobians = np.zeros((points.shape[1], count, count))
        for column in range(count):
            values = {f"x{i}": points[i] + (1e-100j if i == column else 0j) for i in range(count)}
            for row, rate in enumerate([*self.rates[:-1], f"{self.rates[-1]} - ({self.total or 0})"]):
                change = eval(rate.replace("^", "**"), {**FUNCTIONS, **values, "p": points[count]})
                jacobians[:, row, column] = np.imag(change) * 1e100
        return np.linalg.eigvals(np.nan_to_num(jacobians, posinf=1e300, neginf=-1e300)).astype(complex)

    def unstable(self, curve: Curve, s: Array) -> NDArray[np.int64]:
        return np.asarray((self.exponents(curve.points(s)).real > 0).sum(axis=1))

    def holds(self, point: Array) -> bool:
        margin = 1e-9 * max(abs(point[:-1]).max(), 1e-3)
        return bool(point[:-1].min() >= self.lowest - margin and self.span[0] < point[-1] < self.span[1])


def narrow(read: Callable[[Array], NDArray[np.generic]], low: float, high: float) -> list[tuple[float, float]]:
    """The places between two knots at which a reading changes, each bracketed to rounding."""
    brackets = [(low, high)]
    for _ in range(9):
        finer = []
        for first, last in brackets:
            s = np.linspace(first, last, 17)
            readings = read(s)
            finer += [(s[k], s[k + 1]) for k in np.flatnonzero(readings[1:] != readings[:-1])]
        if len(finer) > 4:
            raise Unclear
        brackets = finer
    return brackets


def is_continuous(ends: Array) -> bool:
    return bool((abs(ends[:, 1] - ends[:, 0]) <= 1e-5 * abs(ends).max(axis=1) + 1e-9).all())


def special_points(system: System) -> list[tuple[str, float]]:
    """Where the number of unstable eigenvalues changes. A real crossing on two curves at once is a branch point."""
    if system.points is not None:
        return sorted(system.points)
    found: list[tuple[str, Array]] = []
    for curve in system.curves:
        counts, values = system.unstable(curve, curve.knots), curve.points(curve.knots)[-1]
        for k in np.flatnonzero(counts[1:] != counts[:-1]):
            near = values[max(k - 1, 0):k + 3]
            width = system.span[1] - system.span[0]
            if near.max() < system.span[0] - 0.1 * width or near.min() > system.span[1] + 0.1 * width:
                continue
            for bracket in narrow(lambda s: system.unstable(curve, s), curve.knots[k], curve.knots[k + 1]):
                ends = curve.points(np.array(bracket))
                exponents = system.exponents(ends)
                critical = exponents[0][np.argmin(abs(exponents[0].real))]
                if not is_continuous(ends) or not system.holds(ends[:, 0]):
                    continue
                if abs(critical.real) > 1e-7 * abs(exponents[0]).max() + 1e-7:
                    raise Unclear
                step = 1e-3 * (curve.knots[k + 1] - curve.knots[k])
                before, here, after = curve.points(bracket[0] + np.array([-step, 0, step]))[-1]
                turns = (before - here) * (after - here) > 0
                found.append(("hopf" if abs(critical.imag) > 1e-9 else "fold" if turns else "branch", ends[:, 0]))
    points: list[tuple[str, Array]] = []
    for kind, point in sorted(found, key=lambda item: item[0]):
        if not any(np.allclose(point, other, 1e-6, 1e-7 * abs(point).max() + 1e-11) for _, other in points):
            points.append((kind, point))
    return sorted((kind, float(point[-1])) for kind, point in points)


def census(system: System, value: float) -> tuple[int, int]:
    """How many equilibria there are at a value of the parameter, and how many are stable."""
    stable = []
    for curve in system.curves:
        def is_above(s: Array) -> NDArray[np.bool_]:
            return np.asarray(curve.points(s)[-1] > value)

        sides = is_above(curve.knots)
        for k in np.flatnonzero(sides[1:] != sides[:-1]):
            brackets = narrow(is_above, curve.knots[k], curve.knots[k + 1])
            if len(brackets) > 1:  # rounding shows one crossing several times
                raise Unclear
            for bracket in brackets:
                ends = curve.points(np.array(bracket))
                if is_continuous(ends) and system.holds(ends[:, 0]):
                    exponents = system.exponents(ends)[0]
                    if abs(exponents.real).min() < 1e-11 * abs(exponents).max():
                        raise Unclear
                    stable.append(exponents.real.max() < 0)
    return len(stable), int(sum(stable))
