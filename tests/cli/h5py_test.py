"""Reads a stored diagram by name with h5py, as docs/results.md shows. usage: h5py_test.py PROGRAM"""
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np

MODEL = "param μ = 0\nx' = μ + x - x^3\n"

with tempfile.TemporaryDirectory() as folder:
    model, result = Path(folder, "cubic.model"), Path(folder, "cubic.h5")
    model.write_text(MODEL, encoding="utf-8")
    subprocess.run([sys.argv[1], "diagram", model, "--vary", "μ=-1:1", "-o", result], check=True)
    with h5py.File(result) as file:
        assert file.attrs["format_version"] == 1
        assert file.attrs["model_text"] == MODEL
        assert list(file["points/kind"].asstr()) == ["fold", "fold"]
        branch = file["branches/1"]
        assert list(branch.attrs["ends"]) == ["range", "range"]
        x = branch["states/x"][:]
        assert len(x) > 4
        np.testing.assert_allclose(branch["parameters/μ"][:], x**3 - x, atol=1e-8)
        np.testing.assert_allclose(branch["eigenvalues/real"][:, 0], 1 - 3 * x**2, atol=1e-8)
