"""Sweeps as whole processes: signals, threads, shards, mpirun, and the correlations against scipy."""
import csv
import json
import os
import pty
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

import h5py
import numpy as np
from scipy import stats

PROGRAM = Path(sys.argv.pop(1)).resolve()
# R0 = beta/(gamma + mu)
MODEL = """param beta = 0.5, gamma = 0.1, mu = 0.01
S' = mu - beta*S*I - mu*S
I' = beta*S*I - (gamma + mu)*I
init S = 1 - I, I = 0.01
domain S, I in [0, 1]
infected I
"""
CUBE = "sweep sir.model r0 --hypercube beta=0.1:1 --hypercube gamma=0.05:0.5 --hypercube mu=1e-3:0.1:log --value R0"
SCHEDULERS = ("SLURM_", "OMPI_", "PMI_")


class Sweeps(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        (self.folder / "sir.model").write_text(MODEL)

    def bifold(self, words, status=0, launcher=(), **variables):
        environment = {name: value for name, value in os.environ.items() if not name.startswith(SCHEDULERS)}
        done = subprocess.run([*launcher, PROGRAM, *words.split()], cwd=self.folder, env=environment | variables,
                              capture_output=True, text=True, timeout=120)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def same(self, first, second):
        self.assertTrue((self.folder / first).read_bytes() == (self.folder / second).read_bytes(), (first, second))

    def test_correlations_agree_with_scipy(self):
        # More samples than one batch of ranks; the second value has ties, and the third gaps.
        self.bifold(f"{CUBE} --value above=R0>2 --value root=sqrt(R0-2) --trials 9000 -o a.h5")
        with h5py.File(self.folder / "a.h5") as file:
            points = np.array([file[f"samples/parameters/{name}"][:] for name in ("beta", "gamma", "mu")])
            values = [file[f"samples/quantities/{name}"][:] for name in ("R0", "above", "root")]
            found = zip(file["correlations/prcc"][:], file["correlations/p_value"][:])
        np.testing.assert_allclose(values[0], points[0] / (points[1] + points[2]), rtol=1e-12)
        self.assertLess(abs(np.corrcoef(points) - np.eye(3)).max(), 4 / 9000**0.5)
        for value in values:
            ranks = stats.rankdata(np.vstack([points, value])[:, ~np.isnan(value)], axis=1).T
            for k in range(3):
                others = np.column_stack([np.ones(len(ranks)), np.delete(ranks[:, :3], k, axis=1)])
                residuals = ranks[:, [k, 3]] - others @ np.linalg.lstsq(others, ranks[:, [k, 3]], rcond=None)[0]
                r, freedom = stats.pearsonr(*residuals.T)[0], len(ranks) - 4
                prcc, p_value = next(found)
                self.assertAlmostEqual(prcc, r, delta=1e-10)
                np.testing.assert_allclose(p_value, 2 * stats.t.sf(abs(r) * (freedom / (1 - r * r))**0.5, freedom),
                                           rtol=1e-6, atol=1e-300)

    def test_threads_and_stored_results(self):
        words = f"{CUBE} --trials 2500"
        printed = self.bifold(f"{words} --threads 1 -o one.h5").stdout
        self.assertEqual(self.bifold(f"{words} -o all.h5").stderr, "")
        self.same("one.h5", "all.h5")
        self.assertEqual(self.bifold("show one.h5").stdout, printed)
        self.assertEqual(self.bifold("show one.h5 --json").stdout, self.bifold(f"{words} --json -o a.csv").stdout)
        self.bifold("export one.h5 -o b.csv")
        self.same("a.csv", "b.csv")
        self.bifold("compare one.h5 all.h5")
        (self.folder / "sir.model").write_text(MODEL.replace("(gamma + mu)", "(gamma + 1.01*mu)"))
        self.bifold(f"{words} -o other.h5")
        self.assertIn("R0", self.bifold("compare one.h5 other.h5", 1).stdout)

    def test_figures(self):
        grid = "sweep sir.model r0 --value R0 --grid beta=0.1:1:5"
        for words, caption in ((grid, "β"), (f"{grid} --grid mu=1e-3:1:4:log", "μ"), (CUBE, "rank correlation")):
            self.bifold(f"{words} --plot a.svg")
            self.assertIn(caption, (self.folder / "a.svg").read_text())

    def test_signals_lose_nothing(self):
        words = f"{CUBE} --trials 20000"
        self.bifold(f"{words} -o whole.h5")
        journal = self.folder / "cut.h5.journal"
        for size, kind in ((20_000, signal.SIGINT), (200_000, signal.SIGKILL)):
            with subprocess.Popen([PROGRAM, *words.split(), "-o", "cut.h5"], cwd=self.folder, stderr=subprocess.DEVNULL,
                                  preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
                while process.poll() is None and not (journal.exists() and journal.stat().st_size > size):
                    time.sleep(0.001)
                process.send_signal(kind)
            self.assertFalse((self.folder / "cut.h5").exists())
        self.assertIn("another model", self.bifold(f"{words} --seed 2 -o cut.h5", 2).stderr)
        self.assertIn("resuming", self.bifold(f"{words} -o cut.h5").stderr)
        self.same("whole.h5", "cut.h5")
        self.assertFalse(journal.exists())

    def test_progress_on_a_terminal(self):
        ours, theirs = pty.openpty()
        with subprocess.Popen([PROGRAM, *CUBE.split(), "--trials", "1e7"], cwd=self.folder, stderr=theirs) as process:
            os.close(theirs)
            line = b""
            while b"left" not in line:
                line += os.read(ours, 200)
            process.kill()
        os.close(ours)
        self.assertIn(b"of 10000000 samples", line)

    def test_merge(self):
        words = f"{CUBE} --trials 2100"
        self.bifold(f"{words} -o whole.h5")
        self.bifold(f"{words} -o s.h5 --shard 1/3")
        for task in ("6", "8"):
            self.bifold(f"{words} -o s.h5 --shard auto", SLURM_ARRAY_TASK_ID=task, SLURM_ARRAY_TASK_MIN="4", SLURM_PROCID="0",
                        SLURM_ARRAY_TASK_MAX="8", SLURM_ARRAY_TASK_STEP="2", SLURM_ARRAY_TASK_COUNT="3")
        self.assertIn("700 of 700", self.bifold(f"{words} -o s.h5 --shard 1/3").stderr)
        self.bifold(f"{words} -o t.h5 --shard 3/3 --seed 2")
        self.bifold(f"{words} -o s.h5 --shard 2/2")
        for last, cause in (("", "run or add 3/3"), ("s.1-of-3.h5", "twice"), ("t.3-of-3.h5", "the options"),
                            ("s.2-of-2.h5", "number of shards"), ("whole.h5", "not a shard")):
            self.assertIn(cause, self.bifold(f"merge s.1-of-3.h5 s.2-of-3.h5 {last} -o merged.h5", 2).stderr)
        self.bifold("merge s.3-of-3.h5 s.1-of-3.h5 s.2-of-3.h5 -o merged.h5")
        self.same("whole.h5", "merged.h5")

    @unittest.skipUnless(shutil.which("mpirun"), "there is no mpirun; on Debian, install openmpi-bin")
    def test_mpirun(self):
        # One sample is partial, as nobody recovers or dies.
        words = "sweep sir.model r0 --set mu=0 --grid gamma=0:1:11 --value R0"
        self.bifold(f"{words} -o whole.h5", 3)
        self.bifold(f"{words} -o s.h5 --shard auto", launcher=["mpirun", "-n", "2"], OMPI_ALLOW_RUN_AS_ROOT="1",
                    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1", OMPI_MCA_rmaps_base_oversubscribe="1")
        self.bifold("merge s.1-of-2.h5 s.2-of-2.h5 -o merged.h5", 3)
        self.same("whole.h5", "merged.h5")

    def test_a_signal_during_the_last_write_leaves_no_temporary_file(self):
        words = f"{CUBE} --trials 40000 --threads 2 -o cut.h5"
        with subprocess.Popen([PROGRAM, *words.split()], cwd=self.folder, stdout=subprocess.DEVNULL) as process:
            while not list(self.folder.glob(".bifold-*")):
                self.assertIsNone(process.poll(), "the write was not seen")
            process.terminate()
        self.assertEqual(process.returncode, -signal.SIGTERM)
        self.assertEqual(list(self.folder.glob(".bifold-*")), [])

    def test_rows_cross_a_grid(self):
        (self.folder / "sets.csv").write_text("Scenarios\nplace;beta\nnorth;0,2\nsouth;0,4\n", encoding="utf-16")
        words = "sweep sir.model r0 --rows sets.csv --grid gamma=0.09:0.19:2 --value R0"
        self.assertEqual(json.loads(self.bifold(f"{words} -o a.csv --json").stdout)["swept"], ["gamma", "beta"])
        with (self.folder / "a.csv").open() as table:
            np.testing.assert_allclose([float(row["R0"]) for row in csv.DictReader(table)], [2, 4, 1, 2])
        self.assertIn("would replace", self.bifold(f"{words} -o sets.csv", 2).stderr)

    def test_refusals(self):
        for words, cause in (("r0 --value R0", "nothing is swept"), ("r0 --grid beta=0:1:3", "--value"),
                             ("r0 --grid beta=0:1 --value R0", "P=LO:HI:N"), ("r0 --grid bet=0:1:3 --value R0", "'beta'"),
                             ("r0 --grid I=0:1:3 --hypercube I=0:1 --value R0", "twice"),
                             ("r0 --grid beta=0:1:3 --value fold[1].I", "diagram"),
                             ("r0 --grid beta=0:1:1e6 --grid mu=0:1:1e6 --value R0", "1e9"),
                             ("diagram --vary mu=0:1 --grid mu=0:1:3 --value 1", "varied"),
                             ("r0 --grid beta=0:1:3 --value R0 --shard 0/2", "K from 1"),
                             ("r0 --grid beta=0:1:3 --value R0 --shard 1/2", "-o FILE.h5"),
                             ("r0 --grid beta=0:1:3 --value R0 --shard auto -o a.h5", "not started by")):
            self.assertIn(cause, self.bifold(f"sweep sir.model {words}", 2).stderr)


if __name__ == "__main__":
    unittest.main(verbosity=2)
