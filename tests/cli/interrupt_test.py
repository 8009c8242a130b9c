"""Progress on a real terminal, and real signals. usage: interrupt_test.py PROGRAM"""
import json
import os
import pty
import select
import signal
import subprocess
import sys
import tempfile
import termios
import time
import unittest
from pathlib import Path

PROGRAM = str(Path(sys.argv.pop(1)).resolve())
PATIENCE = 120
# The equilibria u = sin(w p) wind so often that no machine follows them to the end of the range in seconds.
WINDING = """size n = 2000
param p = 0
let u[0] = sin(1000*p)
let u[n+1] = sin(1000*p)
u[i in 1..n]' = u[i-1] - 3*u[i] + u[i+1] + sin(1000*p)
init u[i in 1..n] = 0
"""
DIAGRAM = ["diagram", "winding.model", "--vary", "p=0:1000", "--from-init"]
ROTATING = "size n = 200\nx[i in 1..n]' = y[i]\ny[i in 1..n]' = -x[i]\ninit x[i in 1..n] = 1\n"


class Interrupts(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        (self.folder / "winding.model").write_text(WINDING)
        (self.folder / "rotating.model").write_text(ROTATING)
        self.terminal, self.errors = pty.openpty()
        self.addCleanup(os.close, self.terminal)
        self.addCleanup(os.close, self.errors)
        self.screen = ""

    def start(self, arguments, errors=None):
        process = subprocess.Popen([PROGRAM, *arguments], cwd=self.folder, stdout=subprocess.PIPE,
                                   stderr=errors or self.errors,
                                   preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def wait_for(self, words, count=1):
        while self.screen.count(words) < count:
            self.assertTrue(select.select([self.terminal], [], [], PATIENCE)[0], self.screen)
            self.screen += os.read(self.terminal, 4096).decode()

    def partial_result(self, process, number):
        process.send_signal(number)
        result = json.loads(process.communicate(timeout=PATIENCE)[0])
        self.assertEqual(process.returncode, 3)
        self.assertTrue(result["partial"])
        self.assertIn("interrupted", result["notes"][-1])
        return result

    def test_a_diagram_shows_one_line_and_stores_what_it_found(self):
        process = self.start([*DIAGRAM, "--json", "-o", "out.h5"])
        self.wait_for("\rbranch 1: ", 2)
        self.assertRegex(self.screen, r"\rbranch 1: \d+ points, p = \d")
        self.assertNotIn("\n", self.screen)
        [branch] = self.partial_result(process, signal.SIGINT)["branches"]
        self.assertEqual(branch["ends"], ["range", "point_limit"])
        self.assertIn("interrupted", branch["end_notes"][1])
        self.assertGreater(branch["size"], 1)
        self.wait_for("bifold: partial")
        self.assertRegex(self.screen, r"\r +\rbifold: partial")
        shown = subprocess.run([PROGRAM, "show", "out.h5", "--json"], cwd=self.folder, capture_output=True)
        self.assertEqual(shown.returncode, 3)
        self.assertEqual(json.loads(shown.stdout)["branches"], [branch])

    def test_a_simulation_keeps_its_course_so_far(self):
        process = self.start(["simulate", "rotating.model", "--until", "1e6", "--json"])
        self.wait_for("\rt = ")
        result = self.partial_result(process, signal.SIGTERM)
        self.assertTrue(0 < result["t"][-1] < 1e6)
        self.assertAlmostEqual(result["states"]["x[1]"][-1] ** 2 + result["states"]["y[1]"][-1] ** 2, 1, places=4)

    def test_the_line_fits_a_narrow_terminal(self):
        termios.tcsetwinsize(self.errors, (24, 15))
        self.start(DIAGRAM)
        self.wait_for("\rbranch", 3)
        self.assertEqual(max(map(len, self.screen.split("\r"))), 14)

    def test_a_pipe_gets_no_progress(self):
        process = self.start(DIAGRAM, subprocess.PIPE)
        time.sleep(1.5)
        process.terminate()
        lines = process.communicate(timeout=PATIENCE)[1].decode().splitlines()
        self.assertEqual(process.returncode, 3)
        self.assertEqual({line[:16] for line in lines}, {"bifold: partial:"})

    def test_a_second_signal_ends_at_once_and_harms_no_file(self):
        (self.folder / "out.h5").write_text("earlier")
        before = sorted(self.folder.iterdir())
        process = self.start([*DIAGRAM, "--set", "n=20000", "--json", "-o", "out.h5"])
        self.wait_for("\rbranch")
        process.send_signal(signal.SIGINT)
        # The output is larger than the pipe, which nobody reads, so the program cannot finish by itself.
        self.assertTrue(select.select([process.stdout], [], [], PATIENCE)[0])
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(PATIENCE), -signal.SIGINT)
        self.assertEqual((self.folder / "out.h5").read_text(), "earlier")
        self.assertEqual(sorted(self.folder.iterdir()), before)


unittest.main()
