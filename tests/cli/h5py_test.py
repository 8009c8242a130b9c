"""Reads a stored diagram by name with h5py, as docs/reference/results.md shows. usage: h5py_test.py PROGRAM"""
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

    # A row, or one element of every row, must not need most of a large column unpacked.
    model.write_text("param p = 0\nu[i in 1..5000]' = -i*u[i]/5000\ninit u[i in 1..5000] = 1\n")
    subprocess.run([sys.argv[1], "simulate", model, "--until", "1", "--samples", "100", "--method", "rk4",
                    "--step", "0.01", "-o", result], check=True, stdout=subprocess.DEVNULL)
    with h5py.File(result) as file:
        u = file["trajectory/states/u"]
        assert u.shape == (101, 5000) and u.compression == "gzip"
        assert all(4 * side < whole for side, whole in zip(u.chunks, u.shape))
        np.testing.assert_allclose(u[:, -1], np.exp(-file["trajectory/t"][:]), rtol=1e-8)
        np.testing.assert_allclose(u[-1], np.exp(-np.arange(1, 5001) / 5000), rtol=1e-8)
