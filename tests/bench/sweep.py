"""Times a sweep of the antacid diagram over beta beside a loop in AUTO-07p's Python. docs/guides/sweeps.md gives the method."""
import argparse
import csv
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

WORKLOAD = Path(__file__).resolve().parent / "workloads" / "antacid"
LOWER, UPPER = 0.9e-8, 1.1e-8
AUTO_SAMPLES = 101
# AUTO is compiled by a first run, which is not timed.
ROUNDS = 5
AUTO_LOOP = f"""
import json, time
problem = load("antacid")
run(problem)
folds, start = [], time.perf_counter()
for k in range({AUTO_SAMPLES}):
    diagram = run(problem, PAR={{2: {LOWER} + k*({UPPER} - {LOWER})/({AUTO_SAMPLES} - 1)}})
    folds.append(sorted(float(point["alpha"]) for point in diagram("LP")))

report = open("loop.json", "w")
json.dump({{"seconds": time.perf_counter() - start, "folds": folds}}, report)
report.close()
"""


@dataclass
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float


def auto_loop(folder: Path) -> tuple[float, list[list[float]]]:
    """The seconds of one diagram, and the folds of each. beta becomes AUTO's second parameter."""
    source = (WORKLOAD / "antacid.f90").read_text().replace(" beta = 1d-8,", "").replace("beta*", "par(2)*")
    (folder / "antacid.f90").write_text(source.replace("par(1) = 4d-5", "par(1:2) = [4d-5, 1d-8]"))
    shutil.copyfile(WORKLOAD / "c.antacid", folder / "c.antacid")
    (folder / "loop.auto").write_text(AUTO_LOOP)
    done = subprocess.run(["auto-07p", "loop.auto"], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if not (folder / "loop.json").exists():
        sys.exit(f"AUTO's loop failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    loop = json.loads((folder / "loop.json").read_text())
    return loop["seconds"] / AUTO_SAMPLES, loop["folds"]


def sweep(program: Path, folder: Path, samples: int, threads: int, auto_folds: list[list[float]]) -> Cost:
    """A grid that holds AUTO's values of beta. The cost counts only if the folds there are AUTO's."""
    arguments = json.loads((WORKLOAD / "case.json").read_text())["args"]
    # GNU time gives the peak of the program alone; a child of Python starts from Python's.
    command = ["time", "-f", "%U %S %M", "-o", "cost", str(program), "sweep", str(WORKLOAD / "antacid.model"),
               "diagram", *arguments, "--grid", f"beta={LOWER}:{UPPER}:{samples + 1}", "--value", "fold[1].alpha",
               "--value", "fold[2].alpha", "--threads", str(threads), "-o", "sweep.h5"]
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, check=True)
    seconds = time.perf_counter() - start
    subprocess.run([program, "export", "sweep.h5", "-o", "sweep.csv"], cwd=folder, check=True)
    with (folder / "sweep.csv").open() as table:
        folds = [[float(row[f"fold[{k}].alpha"]) for k in (1, 2)] for row in csv.DictReader(table)]
    for ours, theirs in zip(folds[::samples // (AUTO_SAMPLES - 1)], auto_folds, strict=True):
        if len(theirs) != 2 or not all(math.isclose(a, b, rel_tol=1e-8) for a, b in zip(ours, theirs)):
            sys.exit(f"bifold has the folds {ours}, and AUTO {theirs}")
    user, system, kilobytes = map(float, (folder / "cost").read_text().split())
    return Cost(seconds / len(folds), (user + system) / len(folds), kilobytes * 1024 / 1e6)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder of the build")
    parser.add_argument("--samples", type=int, default=10_000, help="a multiple of 100; the last run has ten times more")
    options = parser.parse_args()
    program, samples = options.build.resolve() / "bifold", options.samples
    with tempfile.TemporaryDirectory() as name:
        auto_seconds, auto_folds = auto_loop(Path(name))
        print("| run | samples | threads | time a diagram | CPU time | rate / AUTO's | peak memory |")
        print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
        print(f"| AUTO-07p's loop | {AUTO_SAMPLES} | 1 | {auto_seconds * 1e3:.3g} ms | | 1 | |", flush=True)
        runs = ((samples, 1), (samples, 2), (10 * samples, 2))
        rounds = [[sweep(program, Path(name), *run, auto_folds) for run in runs[:2]] for _ in range(ROUNDS)]
        costs = [sorted(tries, key=lambda cost: cost.seconds)[ROUNDS // 2] for tries in zip(*rounds)]
        costs.append(sweep(program, Path(name), *runs[2], auto_folds))
        for (count, threads), cost in zip(runs, costs):
            print(f"| bifold sweep | {count + 1:,} | {threads} | {cost.seconds * 1e3:.3g} ms | "
                  f"{cost.cpu_seconds * 1e3:.3g} ms | {auto_seconds / cost.seconds:.3g} | {cost.megabytes:.1f} MB |",
                  flush=True)
    print(f"\nTwo threads are {costs[0].seconds / costs[1].seconds:.3g} times as fast as one, on "
          f"{len(os.sched_getaffinity(0))} cores.")


if __name__ == "__main__":
    main()
