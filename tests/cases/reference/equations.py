"""Evaluates a .model file (one statement a line, no arrays) in mpmath, sharing no code with bifold."""
import re
from functools import cache
from itertools import product
from math import prod
from pathlib import Path
from types import CodeType
from typing import Any

import mpmath
from mpmath import matrix, mp, mpf

# Differences with this step keep over 40 of the 120 digits, for states between 1e-12 and 1e12.
mp.dps = 120
STEP = mpf("1e-35")

Values = dict[str, Any]
FUNCTIONS: Values = {name: getattr(mpmath, name) for name in "exp log sqrt sin cos tanh pi inf".split()}
FUNCTIONS["number"] = cache(mpf)


@cache
def compiled(expression: str) -> CodeType:
    """Decimal numbers stay exact, and the rate x' becomes the name x_rate."""
    text = re.sub(r"(?<![\w.])\d+\.?\d*(?:e[-+]?\d+)?", r'number("\g<0>")', expression.strip())
    return compile(text.replace("^", "**").replace("'", "_rate"), expression, "eval")


def evaluate(expression: str, values: Values) -> Any:
    return eval(compiled(expression), FUNCTIONS, values)


def assignments(text: str) -> dict[str, str]:
    """The names and expressions of "a = 1, b = 2*a"."""
    pairs = (part.split("=") for part in re.split(r"[,;]", text) if part.strip())
    return {name.strip(): expression for name, expression in pairs}


class Equations:
    """A model on the level set of its conserved totals, where `eliminated` gives some states by the others."""

    def __init__(self, path: Path, eliminated: str) -> None:
        self.defaults: dict[str, str] = {}
        self.lets: dict[str, str] = {}
        self.right_sides: dict[str, str] = {}
        self.domain: dict[str, tuple[mpf, mpf]] = {}
        self.infected: list[str] = []
        for line in path.read_text().splitlines():
            self._read(line.partition("#")[0].strip())
        self.eliminated = assignments(eliminated)
        self.states = list(self.right_sides)
        self.free = [name for name in self.states if name not in self.eliminated]

    def _read(self, line: str) -> None:
        keyword, _, rest = line.partition(" ")
        if keyword == "param":
            self.defaults |= assignments(rest)
        elif keyword == "let":
            self.lets |= assignments(rest)
        elif keyword == "infected":
            self.infected = rest.replace(",", " ").split()
        elif keyword == "domain":
            names, bounds = rest.split(" in ")
            self.domain |= dict.fromkeys(names.replace(",", " ").split(), tuple(evaluate(bounds, {})))
        elif keyword.endswith("'"):
            self.right_sides[keyword[:-1]] = rest.partition("=")[2]
        elif line and keyword != "init":
            raise ValueError(f"cannot read: {line}")

    def parameters(self, settings: dict[str, str]) -> Values:
        return {name: evaluate(text, {}) for name, text in (self.defaults | settings).items()}

    def completed(self, point: Values) -> Values:
        """The point with its eliminated states, quantities and rates. A removable 0/0 is taken from just beside it."""
        try:
            return self._completed(dict(point))
        except ZeroDivisionError:
            return self._completed(point | {name: point[name] + STEP * mpf("1e-15") for name in self.free})

    def _completed(self, values: Values) -> Values:
        for name, expression in (self.eliminated | self.lets).items():
            values[name] = evaluate(expression, values)
        return values | {f"{name}_rate": evaluate(text, values) for name, text in self.right_sides.items()}

    def contains(self, point: Values) -> bool:
        return all(low <= point[name] <= high for name, (low, high) in self.domain.items())

    def differences(self, point: Values, expressions: list[str], names: list[str]) -> list[list[mpf]]:
        """The derivative of each expression (rows) by each name (columns)."""
        sides = [[self.completed(point | {name: point[name] + h}) for h in (STEP, -STEP)] for name in names]
        return [[mpmath.re(evaluate(e, up) - evaluate(e, down)) / (2 * STEP) for up, down in sides] for e in expressions]

    def jacobian(self, point: Values) -> list[list[mpf]]:
        return self.differences(point, [f"{name}'" for name in self.free], self.free)

    def multilinear(self, point: Values, *directions: matrix) -> matrix:
        """The derivative of the rates along each of the (complex) directions in turn."""
        with mp.workdps(250):
            total = matrix(len(self.free), 1)
            for signs in product((1, -1), repeat=len(directions)):
                moved = {name: point[name] + STEP * sum(sign * d[i] for sign, d in zip(signs, directions))
                         for i, name in enumerate(self.free)}
                values = self.completed(point | moved)
                total += prod(signs) * matrix([values[f"{name}_rate"] for name in self.free])
            return total / (2 * STEP) ** len(directions)
