"""Times bifold beside Debian's AUTO-07p and prints Markdown tables. docs/reference/speed.md gives the method."""
import argparse
import json
import math
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

HERE = Path(__file__).resolve()
WORKLOADS = HERE.parent / "workloads"
AUTO_OBJECTS = Path("/usr/lib/auto-07p/lib")
AUTO_KINDS = {1: "branch", 2: "fold", 3: "hopf", 5: "cycle_fold", 6: "cycle_branch", 7: "period_doubling", 8: "torus"}
# Runs are repeated until they have taken this long together.
ENOUGH_SECONDS = 2
MOST_REPEATS = 101
BRATU_SIZES = (10_000, 100_000)
# The fold of u'' + lambda exp(u) = 0 is at 8 (s^2 - 1), where s tanh(s) = 1. Central differences miss it by 1.8/n^2.
BRATU_FOLD = 3.513830719125161

Word = str | Path
Point = tuple[str, float]


class Uncounted(Exception):
    """A run failed or gave a wrong answer, so its time means nothing."""


@dataclass
class Cost:
    seconds: float
    peak_megabytes: float


def measure(command: Sequence[Word], folder: Path) -> Cost:
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise Uncounted(f"{Path(command[0]).name} ended with status {process.returncode}")
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)


def medians(*runs: Callable[[], Cost]) -> list[Cost]:
    """The runs take turns, so that a change in the machine's load meets all alike."""
    rounds: list[list[Cost]] = []
    while len(rounds) < MOST_REPEATS and sum(cost.seconds for costs in rounds for cost in costs) < ENOUGH_SECONDS:
        rounds.append([run() for run in runs])
    return [Cost(statistics.median(cost.seconds for cost in costs), max(cost.peak_megabytes for cost in costs))
            for costs in zip(*rounds)]


def require(who: str, found: list[Point], wanted: list[Point], rtol: float) -> None:
    found, wanted = sorted(found), sorted(wanted)
    if len(found) != len(wanted) or not all(
            a[0] == b[0] and math.isclose(a[1], b[1], rel_tol=rtol) for a, b in zip(found, wanted)):
        raise Uncounted(f"{who} found {found}, not {wanted}")


def points_of(document: dict) -> list[Point]:
    return [(point["kind"], next(iter(point["parameters"].values()))) for point in document["points"]]


class Bifold:
    """One diagram, stored as HDF5."""

    def __init__(self, program: Path, model: Path, arguments: list[str], folder: Path) -> None:
        self.program, self.stored = program, folder / "result.h5"
        self.command: list[Word] = [program, "diagram", model, *arguments, "-o", self.stored]

    def run(self) -> Cost:
        self.stored.unlink(missing_ok=True)
        return measure(self.command, self.stored.parent)

    def points(self) -> list[Point]:
        return points_of(json.loads(subprocess.check_output([self.program, "show", self.stored, "--json"])))


class Auto:
    """One run for each file of constants, c.NAME, c.NAME.2, ..., which may restart from the run before it."""

    def __init__(self, workload: Path, folder: Path) -> None:
        objects = sorted(AUTO_OBJECTS.glob("*.o"))
        if not objects:
            raise Uncounted("AUTO-07p is missing; install auto-07p and gfortran")
        self.folder, self.constants = folder, sorted(workload.glob("c.*"))
        self.diagram = ""
        source = workload / f"{workload.name}.f90"
        self.compilation = measure(["gfortran", "-O2", "-fopenmp", source, *objects, "-o", "auto"], folder)

    def run(self) -> Cost:
        costs, self.diagram = [], ""
        for constants in self.constants:
            shutil.copyfile(constants, self.folder / "fort.2")
            if costs:
                shutil.copyfile(self.folder / "fort.8", self.folder / "fort.3")
            costs.append(measure([self.folder / "auto"], self.folder))
            self.diagram += (self.folder / "fort.7").read_text()
        return Cost(sum(cost.seconds for cost in costs), max(cost.peak_megabytes for cost in costs))

    def points(self) -> list[Point]:
        # A row has the branch (0 in headings), the point, its type, its label and the parameter.
        rows = [row for row in map(str.split, self.diagram.splitlines()) if row and row[0] != "0"]
        return [(AUTO_KINDS[int(row[2])], float(row[4])) for row in rows if int(row[2]) in AUTO_KINDS]


def duration(seconds: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= 0.9995 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def print_table(header: list[str], rows: Iterable[list[str]]) -> None:
    print(f"| {' | '.join(header)} |\n| ---{' | ---:' * (len(header) - 1)} |", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
    print()


class Bench:
    def __init__(self, build: Path) -> None:
        self.build, self.program = build, build / "bifold"
        self.faults: list[str] = []

    def counted(self, name: str, cells: Callable[[Path], list[str]]) -> list[str]:
        """A row of a table, worked out in a folder of its own."""
        with tempfile.TemporaryDirectory() as folder:
            try:
                return [name, *cells(Path(folder))]
            except Uncounted as fault:
                self.faults.append(f"{name}: {fault}")
                return [name, "not counted"]

    def race(self, names: list[str]) -> None:
        def cells(workload: Path, folder: Path) -> list[str]:
            case = json.loads((workload / "case.json").read_text())
            auto = Auto(workload, folder)
            bifold = Bifold(self.program, workload / f"{workload.name}.model", case["args"], folder)
            whole = Bifold(self.program, workload / f"{workload.name}.model",
                           [word for word in case["args"] if word != "--from-init"], folder)
            theirs, plain, ours = medians(auto.run, whole.run, bifold.run)
            for who, found in (("AUTO", auto.points()), ("bifold", bifold.points())):
                found = [point for point in found if point[0] not in case.get("ignored", [])]
                require(who, found, points_of(case), case.get("rtol", 1e-8))
            times = [duration(cost.seconds) for cost in (auto.compilation, theirs, ours)]
            return [*times, f"{theirs.seconds / ours.seconds:.3g}", duration(plain.seconds),
                    f"{theirs.seconds / plain.seconds:.3g}"]

        print_table(["workload", "AUTO compiles", "AUTO runs", "bifold --from-init", "AUTO's run / that",
                     "bifold, with its search", "AUTO's run / that"],
                    (self.counted(name, lambda folder: cells(WORKLOADS / name, folder)) for name in names))
        [empty] = medians(lambda: measure(["true"], WORKLOADS))
        print(f"A program that does nothing takes {duration(empty.seconds)} of each of these times.\n")

    def scaling(self) -> None:
        seconds: list[float] = []

        def cells(size: int, folder: Path) -> list[str]:
            workload = WORKLOADS / "bratu_200"
            arguments = [*json.loads((workload / "case.json").read_text())["args"], "--set", f"n={size}"]
            bifold = Bifold(self.program, workload / "bratu_200.model", arguments, folder)
            [cost] = medians(bifold.run)
            require("bifold", bifold.points(), [("fold", BRATU_FOLD)], 1e-8 + 1 / size**2)
            seconds.append(cost.seconds)
            return [duration(cost.seconds), f"{cost.seconds / seconds[0]:.3g}", f"{cost.peak_megabytes:.0f} MB"]

        print_table(["Bratu's problem", "bifold", "relative", "peak memory"],
                    (self.counted(f"{size:,} states", lambda folder: cells(size, folder)) for size in BRATU_SIZES))

    def kernels(self) -> None:
        def rows() -> Iterator[list[str]]:
            output = subprocess.check_output([self.build / "tests/bench/kernels", "--benchmark_format=json",
                                              "--benchmark_repetitions=3", "--benchmark_min_time=0.1"])
            for entry in json.loads(output)["benchmarks"]:
                if entry.get("error_occurred"):
                    self.faults.append(f"{entry['name']}: {entry['error_message']}")
                elif entry.get("aggregate_name") == "median":
                    name, states = entry["run_name"].split("/")
                    yield [name.replace("_", " "), f"{int(states):,}", duration(entry["cpu_time"] * 1e-9)]

        print_table(["kernel", "states", "time"], rows())

    def script(self, path: Path) -> None:
        """A benchmark that prints its own table."""
        sys.stdout.flush()
        if subprocess.run([sys.executable, path, self.build], check=False).returncode != 0:
            self.faults.append(f"{path.stem}: not counted")
        print()


def main() -> int:
    workloads = sorted(path.parent.name for path in WORKLOADS.glob("*/case.json"))
    parts: dict[str, Callable[[Bench], None]] = {"scaling": Bench.scaling, "kernels": Bench.kernels}
    parts |= {path.stem: partial(Bench.script, path=path) for path in sorted(HERE.parent.glob("*.py")) if path != HERE}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder of the build")
    parser.add_argument("names", nargs="*", help=f"only these, of: {', '.join([*workloads, *parts])}")
    options = parser.parse_args()
    names = options.names or [*workloads, *parts]
    if unknown := [name for name in names if name not in workloads and name not in parts]:
        parser.error(f"there is no benchmark '{unknown[0]}'; choose from {', '.join([*workloads, *parts])}")
    os.environ["OMP_NUM_THREADS"] = "1"  # On orbits, AUTO's idle threads would spin and be counted against it.
    bench = Bench(options.build.resolve())
    if raced := [name for name in names if name in workloads]:
        bench.race(raced)
    for name, part in parts.items():
        if name in names:
            part(bench)
    for fault in bench.faults:
        print(fault, file=sys.stderr)
    return 1 if bench.faults else 0


if __name__ == "__main__":
    sys.exit(main())
