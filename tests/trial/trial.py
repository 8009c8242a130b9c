"""Runs bifold on random models whose answers are known. docs/methods/trial.md gives the method."""
import argparse
import collections
import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from random import Random

import numpy as np

import oracle
from kinds import KINDS, PROVABLE_KINDS

NAMES = "S I R V x y z w u v prey hunter n h m a b c A B C conc".split()
PATIENCE_SECONDS = 60


@dataclass
class Case:
    text: str
    vary: str
    value: float
    points: list[tuple[str, float]] | None
    counts: tuple[int, int]
    unit: float


@dataclass
class Outcome:
    kind: str
    verdict: str
    detail: str
    seconds: float


def disguise(system: oracle.System, value: float, unit: float, random: Random) -> str:
    """The model's text, with changes that must not alter the answer. The parameter is multiplied by `unit`."""
    count = len(system.rates)
    names = random.sample(NAMES, count)
    units = [10.0**random.randint(-6, 6) for _ in names] if random.random() < 0.4 else [1.0] * count
    clock = 10.0**random.randint(-5, 5) if random.random() < 0.3 else 1.0
    lines = []
    for name, size, rate in zip(names, units, system.rates):
        if not system.has_faces and not system.has_multiple_points and not system.total and random.random() < 0.15:
            rate = f"1e-14 + {rate}"
        rate = re.sub(r"\bp\b", f"(stage[{system.stages}]/{unit})" if system.stages else f"(p/{unit})", rate)
        rate = re.sub(r"\bx(\d)", lambda found: f"({names[int(found[1])]}/{units[int(found[1])]})", rate)
        lines.append(f"{name}' = {size * clock}*({rate})")
        if system.lowest == 0:
            lines.append(f"domain {name} in [0, inf]")
    if system.initial or random.random() < 0.5:
        initial = system.initial or [random.choice([0, 1e-9, 0.01, 1, 100]) for _ in names]
        lines += [f"init {name} = {size * start}" for name, size, start in zip(names, units, initial)]
    if system.stages:
        lines += ["let stage[0] = p", f"stage[i in 1..{system.stages}]' = {50 * clock}*(stage[i-1] - stage[i])"]
    random.shuffle(lines)
    return "\n".join([f"param p = {value * unit!r}", *lines, ""])


def draw(number: int, prove: bool) -> tuple[str, Case]:
    random = Random(number)
    kinds = PROVABLE_KINDS if prove else KINDS
    kind = kinds[number % len(kinds)]
    while True:
        try:
            system = kind(random)
            for curve in system.curves:
                curve.refine()
            points = None if system.has_multiple_points else oracle.special_points(system)
            cuts = sorted([*system.span, *(value for _, value in points or [])])
            lower, upper = random.choice(list(zip(cuts, cuts[1:])))
            if upper - lower < (1e-2 if system.points else 1e-6) * (cuts[-1] - cuts[0]):
                continue
            value, unit = lower + (upper - lower) * random.uniform(0.1, 0.9), 10.0**random.choice([0, 0, 0, -7, 4])
            axis = ":log" if cuts[0] > 0 and random.random() < 0.3 else ""
            return kind.__name__, Case(disguise(system, value, unit, random),
                                       f"p={cuts[0] * unit!r}:{cuts[-1] * unit!r}{axis}", value * unit, points,
                                       oracle.census(system, value), unit)
        except oracle.Unclear:
            continue


def wrong_points(case: Case, diagram: dict) -> str:
    found = sorted((point["kind"], point["parameters"]["p"] / case.unit) for point in diagram["points"])
    if case.points is not None and not (len(found) == len(case.points) and all(
            a[0] == b[0] and math.isclose(a[1], b[1], rel_tol=1e-6, abs_tol=1e-8) for a, b in zip(found, case.points))):
        return f"points {found}, not {case.points}"
    return ""


def mistake(case: Case, diagram: dict, equilibria: dict) -> str:
    """How the answers differ from the right ones; empty if they do not."""
    counted = next((row["equilibria"], row["stable"]) for row in diagram["intervals"] if case.value < row["upper"])
    listed = len(equilibria["equilibria"]), sum(row["stable"] is True for row in equilibria["equilibria"])
    if counted != case.counts or listed != case.counts:
        return f"the diagram counts {counted} and equilibria {listed}, not {case.counts}"
    return wrong_points(case, diagram)


def false_proof(case: Case, diagram: dict) -> str:
    """What a diagram that is called complete has wrong."""
    for row in diagram["intervals"]:
        if row["proved"] and row["proved_from"] <= case.value <= row["proved_to"]:
            if (row["equilibria"], row["stable"]) != case.counts:
                return f"the counts {row['equilibria']} and {row['stable']} are called proved, not {case.counts}"
    return wrong_points(case, diagram)


def judge(program: Path, keep: Path | None, prove: bool, number: int) -> Outcome:
    with np.errstate(all="ignore"):
        kind, case = draw(number, prove)
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, f"{number}.model")
        model.write_text(f"# diagram --vary {case.vary}\n{case.text}")
        run = partial(subprocess.run, capture_output=True, text=True, timeout=PATIENCE_SECONDS)
        try:
            start = time.perf_counter()
            diagram = run([program, "diagram", model, "--vary", case.vary, "--json", *["--prove"] * prove])
            seconds = time.perf_counter() - start
            equilibria = diagram if prove else run([program, "equilibria", model, "--json"])
            if diagram.returncode or equilibria.returncode:
                is_partial = {diagram.returncode, equilibria.returncode} <= {0, 3}
                verdict, detail = "partial" if is_partial else "wrong", diagram.stderr + equilibria.stderr
            elif prove:
                answer = json.loads(diagram.stdout)
                detail = false_proof(case, answer) if answer["complete"] else answer["proof"][-1]
                verdict = "partial" if not answer["complete"] else "wrong" if detail else "right"
            else:
                detail = mistake(case, json.loads(diagram.stdout), json.loads(equilibria.stdout))
                verdict = "wrong" if detail else "right"
        except subprocess.TimeoutExpired:
            verdict, detail, seconds = "partial", "no answer in time", PATIENCE_SECONDS
        if keep and verdict != "right":
            (keep / model.name).write_text(model.read_text())
    return Outcome(kind, verdict, detail.partition("\n")[0], seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("count", type=int, nargs="?", default=900)
    parser.add_argument("--first", type=int, default=0, help="the number of the first model, which is its seed")
    parser.add_argument("--keep", type=Path, help="a folder for the models that did not come out right")
    parser.add_argument("--prove", action="store_true", help="judge proofs; a diagram without one counts as partial")
    options = parser.parse_args()
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)
    numbers = range(options.first, options.first + options.count)
    by_kind: dict[str, list[Outcome]] = collections.defaultdict(list)
    judged = partial(judge, options.program.resolve(), options.keep, options.prove)
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        for number, outcome in zip(numbers, pool.map(judged, numbers)):
            by_kind[outcome.kind].append(outcome)
            if outcome.verdict != "right":
                print(f"{number} {outcome.kind}: {outcome.verdict}: {outcome.detail}", flush=True)
    by_kind["all"] = [outcome for outcomes in by_kind.values() for outcome in outcomes]
    print("| kind | models | wrong | partial | median diagram |\n| --- | ---: | ---: | ---: | ---: |")
    for kind, outcomes in by_kind.items():
        tally = collections.Counter(outcome.verdict for outcome in outcomes)
        median = statistics.median(outcome.seconds for outcome in outcomes)
        print(f"| {kind} | {len(outcomes)} | {tally['wrong']} | {tally['partial']} | {median * 1e3:.0f} ms |")
    if options.prove:
        return int(tally["wrong"] > 0 or tally["partial"] > options.count / 3)
    return int(tally["wrong"] > options.count / 1000 or tally["partial"] > options.count / 100)


if __name__ == "__main__":
    sys.exit(main())
