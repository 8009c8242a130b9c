"""Results that another program has compressed anew."""
import subprocess
import tempfile
import unittest
from os import environ
from pathlib import Path

import h5py
import numpy as np


class Repacked(unittest.TestCase):
    def show(self, rewrite):
        with tempfile.TemporaryDirectory() as folder:
            model, result = Path(folder, "m.model"), Path(folder, "r.h5")
            model.write_text("param p = 1\nx' = p - x^2\n")
            program = environ["BIFOLD_PROGRAM"]
            subprocess.run([program, "diagram", model, "--vary", "p=-1:1", "-o", result],
                           capture_output=True, check=True)
            with h5py.File(result, "r+") as file:
                group = file["branches/1/states"]
                values, attributes = group["x"][:], dict(group["x"].attrs)
                del group["x"]
                rewrite(group, values).attrs.update(attributes)
            return subprocess.run([program, "show", result], capture_output=True, text=True, check=False)

    def test_a_filter_that_is_lacking_is_named(self):
        done = self.show(lambda group, values: group.create_dataset("x", data=values, compression="lzf"))
        self.assertEqual(done.returncode, 2)
        self.assertIn("filter 32000", done.stderr)

    def test_a_chunk_may_skip_its_compression(self):
        def rewrite(group, values):
            column = group.create_dataset("x", values.shape, float, chunks=values.shape, compression="gzip")
            column.id.write_direct_chunk((0,), np.ascontiguousarray(values).tobytes(), filter_mask=1)
            return column

        self.assertEqual(self.show(rewrite).returncode, 0)
