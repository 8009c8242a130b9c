"""A folder away from the checkout, in which commands are run as a user would."""
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["BIFOLD_BUILD"])
VERSION = os.environ["BIFOLD_VERSION"]
RELEASES = SOURCE / "tests/compatibility"


class Workplace(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="bifold-test-")).resolve()
        self.addCleanup(shutil.rmtree, self.folder)
        shutil.copy(RELEASES / "0.1/sir.model", self.folder)  # R0 = beta/(gamma + mu) = beta/0.125
        shutil.copy(SOURCE / "tests/install/decay.xml", self.folder)  # x' = 6 - 2x

    def succeed(self, *words, quietly=False, **environment):
        done = subprocess.run([str(word) for word in words], cwd=self.folder, capture_output=True, text=True,
                              env=os.environ | environment, check=False)
        self.assertEqual(done.returncode, 0, f"{words}\n{done.stdout[-4000:]}\n{done.stderr[-4000:]}")
        if quietly:
            self.assertEqual(done.stderr, "")
        return done.stdout
