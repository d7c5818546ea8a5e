"""The installed package beside the command, which the environment variable CPSBL names."""

from __future__ import annotations

import multiprocessing
import os
import platform
import signal
import subprocess
import sys
import tempfile
import threading
import unittest
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import cpsbl


def command(*words: object) -> subprocess.CompletedProcess[str]:
    """Early AVX-512 processors get half their width from .NET unless asked, and would round unlike the package."""
    environment = {**os.environ, "DOTNET_PreferredVectorBitWidth": "512"}
    return subprocess.run([os.environ["CPSBL"], *map(str, words)], env=environment, capture_output=True, text=True)


def python_without(features: str, code: str) -> subprocess.CompletedProcess[str]:
    """NumPy, which the package asks about the processor, then denies having those features."""
    environment = {**os.environ, "NPY_DISABLE_CPU_FEATURES": features}
    return subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)


def least_squares(scale: float) -> complex:
    return complex(cpsbl.estimate(scale * np.ones((4, 2)), [[1, 1]], method="ls").H_hat[0, 0])


class EstimateTests(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.input, self.output = Path(folder.name, "in.npz"), Path(folder.name, "out.npz")

    def simulate(self, flags: str = "") -> dict[str, Any]:
        command("simulate", "--antennas", 32, "--users", 2, *flags.split(), "--out", self.input).check_returncode()
        with np.load(self.input) as arrays:
            return dict(arrays)

    def test_every_output_equals_the_commands(self) -> None:
        hybrid = "--trials 2 --subcarriers 3 --bandwidth-hz 1e7 --outputs 24"
        for method, flags in [("auto", "--trials 3"), ("cp-sbl", ""), ("gridless", hybrid)]:
            with self.subTest(method):
                estimate = cpsbl.estimate(**self.simulate(flags), method=method, seed=7)
                command("estimate", self.input, "--out", self.output, "--method", method, "--seed", 7)
                with np.load(self.output) as expected:
                    for name in set(expected) - {"method", "format_version"}:
                        field, _, key = name.partition(".")
                        actual: NDArray[Any] = getattr(estimate, field)[key] if key else getattr(estimate, field)
                        self.assertEqual((actual.shape, actual.dtype), (expected[name].shape, expected[name].dtype))
                        np.testing.assert_allclose(actual, expected[name], rtol=1e-6, atol=1e-9, err_msg=name)
                self.assertLess(estimate.nmse or 1, 0.05)

    def test_any_order_and_type_of_array_will_do(self) -> None:
        y = np.arange(24).reshape(6, 4)
        for form in (y.tolist(), np.asfortranarray(y), y.astype(">c8"), y.astype(np.int16).repeat(2, 1)[:, ::2]):
            np.testing.assert_allclose(cpsbl.estimate(form, np.eye(4), method="ls").H_hat, y, atol=1e-12)

    def test_errors_are_the_commands(self) -> None:
        scene = self.simulate()
        for change in ({"P": scene["P"].T}, {"noise_var": -1}, {"Y": scene["Y"] * np.nan}, {"Y": np.zeros((0, 20))}):
            np.savez(self.input, **{**scene, **change})
            with self.assertRaises(cpsbl.InvalidInputError) as raised:
                cpsbl.estimate(**{**scene, **change})
            said = command("estimate", self.input, "--out", self.output).stderr
            self.assertEqual(f"cpsbl: {self.input}: {raised.exception}\n", said)
        self.assertRaisesRegex(ValueError, "must hold numbers", cpsbl.estimate, "Y", scene["P"])
        self.assertRaisesRegex(ValueError, "'max_paths'", cpsbl.estimate, **scene, method="gridless", maxpaths=1)

    def test_options_and_warnings_pass(self) -> None:
        scene = self.simulate()
        self.assertEqual(cpsbl.estimate(**scene, method="cp-sbl", iterations=3, normalize=False).iterations, 3)
        with self.assertWarnsRegex(UserWarning, "cannot be told apart"):
            cpsbl.estimate(scene["Y"], np.ones((2, 20)), method="ls")

    def test_ctrl_c_stops_a_run_and_the_next_one_works(self) -> None:
        scene = self.simulate()
        threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
        with self.assertRaises(KeyboardInterrupt):
            cpsbl.estimate(np.broadcast_to(scene["Y"], (5000, 32, 20)), scene["P"], method="cp-sbl-exact", threads=1)
        self.assertAlmostEqual(least_squares(3), 3)

    @unittest.skipUnless(sys.platform == "linux", "only Linux forks by default")
    def test_forked_workers_can_estimate(self) -> None:
        least_squares(1)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            np.testing.assert_allclose(pool.map_async(least_squares, range(2000)).get(60), range(2000))

    @unittest.skipUnless(platform.machine() == "x86_64", "other processors have a single build")
    def test_the_build_follows_the_processor(self) -> None:
        call = "import cpsbl; cpsbl.estimate([1, 2], 1, noise_var=1); print(cpsbl._library.best_build().stem)"
        self.assertEqual(python_without("AVX512F", call).stdout, "x86-64-v3\n")
        self.assertIn("This processor lacks AVX2", python_without("AVX2", call).stderr)
