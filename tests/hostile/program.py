"""What the tests of this folder share: the program, run in a folder of its own and held to 2 GB and a minute."""
import json
import os
import resource
import subprocess
import tempfile
import unittest
from pathlib import Path

PROGRAM = Path(os.environ["BIFOLD_PROGRAM"]).resolve()
FOLD = "param a = 1\nx' = a - x^2\n"


class Program(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())

    def read(self, name):
        return (self.folder / name).read_bytes()

    def bifold(self, words, status=0, largest_file=None, **variables):
        """`status` is one, or a set of those that are allowed."""
        def limit():
            resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
            if largest_file is not None:
                resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))

        done = subprocess.run([PROGRAM, *(words.split() if isinstance(words, str) else words)], cwd=self.folder,
                              env=os.environ | variables, capture_output=True, text=True, errors="replace",
                              preexec_fn=limit)
        self.assertIn(done.returncode, status if isinstance(status, set) else {status}, done.stderr[:500])
        self.assertNotIn("internal error", done.stderr)
        self.assertLess(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, 2 << 20)
        return done

    def report(self, model, command, status=0):
        self.write("m.model", model)
        name, *options = command.split()
        return json.loads(self.bifold([name, "m.model", "--json", *options], status).stdout)

    def refusal(self, words):
        return self.bifold(words, 2).stderr
