"""Explicit curves of equilibria, and the places on them where stability changes or a parameter takes a value."""
from collections.abc import Callable, Iterator
from functools import cache
from itertools import compress, product

import mpmath
from mpmath import matrix, mpf

from equations import Equations, Values, evaluate
from spectrum import Stability, stability

SAMPLES = 60  # between two knots
HALVINGS = 112  # of a bracket, to 2e-34 of its length
Bracket = tuple[mpf, mpf]


def expanded(recipe: str) -> Iterator[str]:
    """One recipe for each sign in "+-", and for each set of survivors in "faces x, y" (Lotka-Volterra equations)."""
    if "+-" in recipe:
        for sign in "+-":
            yield from expanded(recipe.replace("+-", sign, 1))
    elif "faces" in recipe:
        head, _, tail = recipe.partition("faces")
        names = tail.replace(",", " ").split()
        for alive in product((False, True), repeat=len(names)):
            survivors = list(compress(names, alive))
            steps = [f"{name} = 0" for name in names if name not in survivors]
            if survivors:
                steps.append(", ".join(survivors) + " from " + ", ".join(f"{name}'/{name}" for name in survivors))
            yield head + "; ".join(steps)
    else:
        yield recipe


def bisect(side: Callable[[mpf], object], low: mpf, high: mpf, halvings: int = HALVINGS) -> Iterator[Bracket]:
    """A narrow bracket round every change of `side` that halving reveals."""
    if side(low) == side(high):
        return
    if halvings == 0:
        yield low, high
        return
    middle = (low + high) / 2
    yield from bisect(side, low, middle, halvings - 1)
    yield from bisect(side, middle, high, halvings - 1)


class Curve:
    """A recipe such as "x in 0, 1, 50; y = x^2; a, b from x', y'" at fixed values of the other parameters."""

    def __init__(self, model: Equations, recipe: str, parameters: Values) -> None:
        self.model, self.parameters, self.recipe = model, parameters, recipe
        head, *self.steps = recipe.split(";")
        self.variable, knots = head.split(" in ")
        self.point = cache(self._point)
        self.stability = cache(self._stability)
        self.grid = self._grid(evaluate(f"[{knots}]", parameters))
        self.crossings = self._crossings()

    def _point(self, s: mpf) -> Values | None:
        values = dict.fromkeys(self.model.states, mpf("0.37")) | self.parameters | {self.variable: s}
        for step in self.steps:
            if " from " in step:
                values |= self._solved(values, *step.split(" from "))
            else:
                name, expression = step.split("=")
                values[name.strip()] = evaluate(expression, values)
            if any(value.imag for value in values.values()):
                return None
        return self.model.completed(values)

    def _solved(self, values: Values, unknowns: str, equations: str) -> Values:
        """Solves equations that are linear in the unknowns."""
        base = dict.fromkeys(unknowns.replace(",", " ").split(), mpf("0.37"))

        def residual(change: Values) -> matrix:
            return matrix(evaluate(f"[{equations}]", self.model.completed(values | base | change)))

        start = residual({})
        slopes = matrix([list(residual({name: value + 1}) - start) for name, value in base.items()]).T
        step = mpmath.lu_solve(slopes, start)
        return {name: value - step[i] for i, (name, value) in enumerate(base.items())}

    def _stability(self, s: mpf) -> Stability | None:
        point = self.point(s)
        return point and stability(self.model, point)

    def _grid(self, knots: list[mpf]) -> list[mpf]:
        """Geometric between knots of one sign, else even; off round numbers; with the ends of the curve's real parts."""
        grid = []
        for low, high in zip(knots, knots[1:]):
            for fraction in ((k + 1 / mpmath.pi) / SAMPLES for k in range(SAMPLES)):
                grid.append(low * (high / low) ** fraction if low * high > 0 else low + (high - low) * fraction)
        for point in filter(None, map(self.point, grid)):
            if any(abs(point[f"{name}_rate"]) > 1e-45 for name in self.model.states):
                raise ValueError(f"not a curve of equilibria: {self.recipe}")
        ends = [s for pair in zip(grid, grid[1:]) for bracket in bisect(lambda s: not self.point(s), *pair, 50)
                for s in bracket]
        return sorted(grid + ends)

    def _dips(self, low: mpf, middle: mpf, high: mpf) -> bool:
        """Whether a test function comes towards zero and turns back, as it does at a close pair of zeros."""
        tests = [self.stability(s) for s in (low, middle, high)]
        if not all(tests):
            return False
        series = [t.determinant for t in tests], [t.hurwitz for t in tests]
        return any(a * b > 0 and b * c > 0 and abs(b) < min(abs(a), abs(c)) and abs(a + c) > 2.5 * abs(b)
                   for a, b, c in series)

    def _crossings(self) -> list[Bracket]:
        """Counting eigenvalues sees double crossings too, and is blind to neutral saddles."""
        for _ in range(24):
            dips = [three for three in zip(self.grid, self.grid[1:], self.grid[2:]) if self._dips(*three)]
            self.grid = sorted({*self.grid, *(s for a, b, c in dips for s in ((a + b) / 2, (b + c) / 2))})
        return self._changes(lambda s: self.stability(s) and self.stability(s).unstable, self.grid)

    def _changes(self, side: Callable[[mpf], object], grid: list[mpf]) -> list[Bracket]:
        return [bracket for pair in zip(grid, grid[1:]) if all(map(self.point, pair)) for bracket in bisect(side, *pair)]

    def where(self, name: str, value: mpf) -> list[Bracket]:
        """Where a parameter passes a value. It is monotone between the crossings, which include the folds."""
        grid = sorted(self.grid + [low for low, _ in self.crossings])
        return self._changes(lambda s: self.point(s) and self.point(s)[name] > value, grid)

    def limit(self, bracket: Bracket) -> Values | None:
        """The point in a bracket, or None at a pole. A value that differs across the bracket is zero or infinite."""
        low, high = map(self.point, bracket)
        if not (low and high):
            return None
        vague = [name for name in [*self.model.states, *self.parameters]
                 if abs(low[name] - high[name]) > 1e-10 * abs(low[name]) or abs(low[name]) < 1e-60]
        return None if any(abs(low[name]) > 1 for name in vague) else low | dict.fromkeys(vague, mpf(0))

    def beside(self, s: mpf) -> tuple[Values, Values]:
        step = mpf("1e-12") * (abs(s) if abs(s) > 1e-20 else 1)
        return self.point(s - step), self.point(s + step)
