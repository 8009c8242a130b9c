#!/usr/bin/env python3
"""Writes the answers NAME.json from NAME.model and its recipe in recipes/: answers.py [NAME...] (all by default)."""
import json
import sys
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import mpmath
from mpmath import matrix, mpf

from curves import Bracket, Curve, expanded
from equations import STEP, Equations, Values, assignments, evaluate
from spectrum import eigenvalues, fold_coefficient, lyapunov_coefficient, stability

HERE = Path(__file__).resolve().parent
KINDS = ["fold", "branch", "hopf"]
CODIM2_KINDS = ["cusp", "bogdanov_takens", "generalized_hopf", "zero_hopf", "double_hopf"]
METHOD = ("Along these curves the unstable eigenvalues were counted by Routh's scheme, more densely where the determinant "
          "or the Hurwitz determinant dips, and each change was bisected to about 30 digits in 120-digit arithmetic. "
          "Criticality is the sign of the first Lyapunov coefficient. Written by reference/answers.py.")
Json = dict[str, Any]


def rounded(value: mpf) -> float:
    return float(mpmath.nstr(value, 15)) if abs(value) > 1e-28 else 0


def picked(values: Values, names: list[str]) -> Json:
    return {name: rounded(values[name]) for name in names}


def flags(flag: str, settings: dict[str, str]) -> list[str]:
    return [word for name, value in settings.items() for word in (flag, f"{name}={value}")]


def words(run: str) -> dict[str, str]:
    return dict(word.split("=") for word in run.split())


class Case:
    def __init__(self, name: str, recipe: Json) -> None:
        self.recipe = recipe
        self.model = Equations(HERE.parent / f"{name}.model", recipe.get("conserved", ""))
        self.varied = next(iter(words(recipe["runs"][0])))
        self.curves = cache(self._curves)

    def _curves(self, settings: tuple[tuple[str, str], ...]) -> list[Curve]:
        parameters = self.model.parameters(dict(settings))
        return [Curve(self.model, text, parameters) for entry in self.recipe["curves"] for text in expanded(entry)]

    def curves_at(self, settings: dict[str, str]) -> list[Curve]:
        return self.curves(tuple(item for item in settings.items() if item[0] != self.varied))

    def explicit(self, text: str, parameters: Values) -> Values:
        """The equilibrium that the assignments give; states left out are zero."""
        values = dict.fromkeys(self.model.states, mpf(0)) | parameters
        for name, expression in assignments(text).items():
            values[name] = evaluate(expression, values)
        values = self.model.completed(values)
        if any(abs(values[f"{name}_rate"]) > 1e-45 for name in self.model.states):
            raise ValueError(f"not an equilibrium: {text}")
        return values

    def r0(self, point: Values) -> mpf:
        """The spectral radius of the next-generation matrix F V^-1 at the point's parameters."""
        model, new = self.model, assignments(self.recipe["infections"])
        free = self.explicit(self.recipe["disease_free"], {name: point[name] for name in model.defaults})
        f = matrix(model.differences(free, [new.get(name, "0") for name in model.infected], model.infected))
        v = f - matrix(model.differences(free, [f"{name}'" for name in model.infected], model.infected))
        return max(map(abs, eigenvalues(f * v**-1)))

    def r0_run(self, settings: dict[str, str]) -> Json:
        at = self.model.parameters(settings)
        elasticities = {name: mpmath.log(self.r0(at | {name: value * (1 + STEP)}) / self.r0(at)) / STEP
                        for name, value in at.items()}
        free = self.explicit(self.recipe["disease_free"], at)
        values = {"r0": rounded(self.r0(at)), "disease_free": picked(free, self.model.states),
                  "elasticities": picked(elasticities, list(at))}
        return {"stage": "epidemic", "args": ["r0", *flags("--set", settings)], "values": values}

    def described(self, curve: Curve, bracket: Bracket, point: Values) -> Json:
        """A zero eigenvalue marks a fold if the parameter turns there, and a branch point if it goes on."""
        entry = {"kind": "hopf", "parameters": picked(point, [self.varied]), "state": picked(point, self.model.states)}
        critical = eigenvalues(self.model.jacobian(curve.point(bracket[0])))[0]
        if abs(critical.imag) > 1e10 * abs(critical.real):
            entry["frequency"] = rounded(abs(critical.imag))
            if abs(curve.stability(bracket[0]).unstable - curve.stability(bracket[1]).unstable) == 2:
                coefficient = lyapunov_coefficient(self.model, point, abs(critical.imag))
                entry["criticality"] = "supercritical" if coefficient < 0 else "subcritical"
            return entry
        sides = curve.beside(bracket[0])
        before, after = (side[self.varied] - point[self.varied] for side in sides)
        entry["kind"] = "fold" if before * after > 0 else "branch"
        infected = self.model.infected
        if infected and not any(point[name] for name in infected) and abs(self.r0(point) - 1) < 1e-25:
            for side in sides:
                if sum(side[name] for name in infected) > 0:
                    entry["direction"] = "forward" if self.r0(side) > 1 else "backward"
        return entry

    def diagram_runs(self, settings: dict[str, str]) -> list[Json]:
        span = {self.varied: settings.pop(self.varied)}
        low, high = map(mpf, span[self.varied].split(":")[:2])
        found: dict[tuple[float, ...], Json] = {}
        for curve in self.curves_at(settings):
            for bracket in curve.crossings:
                point = curve.limit(bracket)
                if point and low <= point[self.varied] <= high and self.model.contains(point):
                    place = tuple(picked(point, [self.varied, *self.model.states]).values())
                    found[place] = found.get(place, {}) | self.described(curve, bracket, point)
        points = [found[place] for place in sorted(found)]
        run = {"stage": "core", "args": ["diagram", *flags("--vary", span), *flags("--set", settings)], "kinds": KINDS,
               "points": [{key: value for key, value in p.items() if key != "direction"} for p in points]}
        return [run] if run["points"] == points else [run, run | {"stage": "epidemic", "points": points}]

    def equilibria_run(self, settings: dict[str, str]) -> Json:
        value = self.model.parameters(settings)[self.varied]
        points = [curve.limit(b) for curve in self.curves_at(settings) for b in curve.where(self.varied, value)]
        found = [{"state": picked(p, self.model.states), "stable": stability(self.model, p).unstable == 0}
                 for p in points if p and self.model.contains(p)]
        return {"stage": "core", "args": ["equilibria", *flags("--set", settings)], "equilibria": found}

    def codim2_point(self, kind: str, text: str, varied: list[str]) -> Json:
        """A point in closed form, checked against its defining conditions."""
        point = self.explicit(text, self.model.parameters({}))
        axis = [z for z in eigenvalues(self.model.jacobian(point)) if abs(z.real) < 1e-25]
        counts = sum(abs(z) < 1e-25 for z in axis), sum(z.imag > 1e-25 for z in axis)
        wanted = dict(zip(CODIM2_KINDS, [(1, 0), (2, 0), (0, 1), (1, 1), (0, 2)]))[kind]
        if (counts != wanted or kind == "cusp" and abs(fold_coefficient(self.model, point)) > 1e-25
                or kind == "generalized_hopf" and abs(lyapunov_coefficient(self.model, point, abs(axis[0]))) > 1e-25):
            raise ValueError(f"no {kind} at {text}")
        return {"kind": kind, "parameters": picked(point, varied), "state": picked(point, self.model.states)}

    def answers(self) -> Json:
        recipe, runs = self.recipe, []
        for settings in map(words, recipe["runs"]):
            is_diagram = ":" in settings.get(self.varied, "")
            runs += self.diagram_runs(settings) if is_diagram else [self.equilibria_run(settings)]
        runs += [self.r0_run(words(run)) for run in recipe.get("r0", [])]
        runs = [run | {"rtol": recipe.get("rtol", 1e-9)} for run in runs]
        if "box" in recipe:
            box = words(recipe["box"])
            points = [self.codim2_point(kind, text, list(box)) for kind, text in recipe["codim2"]]
            runs.append({"stage": "codim2", "args": ["diagram", *flags("--vary", box)], "kinds": CODIM2_KINDS,
                         "points": points, "rtol": 1e-7})
        return {"about": recipe["about"], "source": recipe["source"], "method": f"{recipe['method']} {METHOD}", "runs": runs}


def laid_out(answers: Json) -> str:
    """JSON with a line for each point."""
    text = json.dumps(answers)
    for start, indent in ('"source"', 1), ('"method"', 1), ('"runs"', 1), ('{"stage"', 2), ('{"kind"', 4), ('{"state"', 4):
        text = text.replace(f" {start}", start).replace(start, "\n" + " " * indent + start)
    return text.replace(',"', ', "') + "\n"


def main() -> None:
    recipes: Json = {}
    for path in sorted((HERE / "recipes").glob("*.toml")):
        recipes |= tomllib.loads(path.read_text())
    for name in sys.argv[1:] or recipes:
        (HERE.parent / f"{name}.json").write_text(laid_out(Case(name, recipes[name]).answers()))
        print(name)


if __name__ == "__main__":
    main()
