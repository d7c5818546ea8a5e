"""simulate, learn, sweep and the command of the installed package."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

import numpy as np

import cpsbl

# As a notebook or a script has it: no guard, and nothing that another process could import.
SCRIPT = """
import dataclasses, functools, sys
import numpy as np, scipy.linalg, cpsbl

@dataclasses.dataclass
class Solver:
    scale: float = 1

    def __call__(self, Y, P):
        return self.scale * Y @ inverse(P, 2)

def inverse(P, depth):
    return inverse(P, depth - 1) if depth else scipy.linalg.pinv(P)

@functools.lru_cache
def one():
    return float(sys.version_info[0] - 2) * SCALE

def closure(scale):
    return lambda Y, P: Solver(scale * one())(Y, P) if "a" in {"a", "b", "c"} else None

SCALE = float(sys.argv[1])
results = cpsbl.sweep(methods=["ls", Solver(), closure(1)], antennas=8, trials=int(sys.argv[2]), out="out", threads=1)
assert list(results["method"]) == ["ls", "Solver", "lambda"] and len(set(results["nmse"])) == 1, results
"""


def sometimes(Y: Any, P: Any, seed: int) -> Any:
    if seed % 2:
        raise ValueError("odd")
    return cpsbl.estimate(Y, P, method="gridless", carrier_hz=3e9, noise_var=0.1)


class SweepTests(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory(suffix=" it's \"é\"")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def python(self, *words: object) -> subprocess.CompletedProcess[str]:
        return subprocess.run([sys.executable, *map(str, words)], cwd=self.folder, capture_output=True, text=True)

    def test_simulate_gives_what_estimate_takes_and_the_map_is_the_commands(self) -> None:
        scene = cpsbl.simulate(antennas=32, users=2, snr_db=0, trials=3, unit_power=True)
        self.assertEqual((scene["Y"].shape, scene["H"].shape, scene["noise_var"]), ((3, 32, 20), (3, 32, 2), 1))
        self.assertLessEqual(set(scene), set(cpsbl.variables()))
        picture = cpsbl.estimate(**scene, method="ls", plot=True).map
        np.savez(self.folder / "in.npz", **scene)
        subprocess.run([os.environ["CPSBL"], "estimate", "in.npz", "--method=ls", "--out=out.npz", "--plot=map.svg"],
                       cwd=self.folder, check=True, capture_output=True)
        self.assertEqual(picture and picture.svg, (self.folder / "map.svg").read_text(encoding="utf-8"))
        self.assertRaisesRegex(ValueError, "Did you mean 'snr_db'", cpsbl.simulate, snr_bd=0)

    def test_what_is_learnt_helps(self) -> None:
        scene = cpsbl.simulate(antennas=16, users=2, paths=1, trials=12, chain_phase_deg=15)
        site = cpsbl.learn(**scene)
        before, after = (cpsbl.estimate(**given).nmse or 0 for given in (scene, {**scene, **site}))
        self.assertLess(after, before / 2)
        self.assertTrue("degrees" in repr(site) and "Phase" in site.figure.svg and site.gain_db > 0)
        self.assertRaisesRegex(cpsbl.InvalidInputError, "^Y has 2 items", cpsbl.learn, scene["Y"][:2], scene["P"])

    def test_a_generator_may_be_a_function(self) -> None:
        scene = cpsbl.simulate(antennas=4, users=1, generator=lambda antennas: np.full((antennas, 1), 2j))
        np.testing.assert_allclose(scene["H"], np.full((4, 1), 1j))

    def test_keywords_give_a_table_figures_and_failures(self) -> None:
        with self.assertWarnsRegex(UserWarning, "=mine failed on .* odd"):
            results = cpsbl.sweep(methods={"=mine": sometimes, "theirs": "gridless"}, antennas=16, users=1, paths=1,
                                  carrier_hz=3e9, range_m=np.arange(1, 3), trials=6, threads=1, quiet=True)
        self.assertIsInstance(results, dict)
        self.assertEqual((list(results["range_m"]), results["method"][0]), ([1, 1, 2, 2], "=mine"))
        self.assertEqual(list(results["trials"] + results["failures"]), [6] * 4)
        self.assertEqual(len(results.failures["trial"]), results["failures"].sum())
        self.assertTrue(all(results["located"] > 0))
        np.testing.assert_allclose(results.comparisons["difference_db"], 0, atol=0.5)
        self.assertEqual(set(results.figures), {"nmse", "se-mr", "se-mmse", "position", "time"})
        self.assertTrue(results._repr_html_().startswith("<svg"))
        self.assertRaisesRegex(cpsbl.InvalidInputError, "^There is no method 'lss'", cpsbl.sweep, methods="lss")

    def test_a_scripts_functions_are_copied_and_resume_until_they_change(self) -> None:
        first = self.python("-c", SCRIPT, 1, 2)
        self.assertEqual(first.returncode, 0, first.stderr)
        self.assertIn("holds 2 trials already", self.python("-c", "\n\n" + SCRIPT, 1, 3).stdout)
        self.assertIn("different experiment", self.python("-c", SCRIPT, 2, 3).stderr)
        self.assertEqual(list(cpsbl.report(self.folder / "out")["trials"]), [3] * 3)

    def test_the_command_writes_slurm_scripts_that_start_it_again(self) -> None:
        (self.folder / "s.toml").write_text('trials = 2\nmethods = ["ls"]\n[scenario]\nantennas = 4')
        subprocess.run([sys.executable, "-m", "cpsbl", "sweep", "s.toml", "--out=out", "--slurm", "--shards=1"],
                       cwd=self.folder, env={"PATH": ""}, capture_output=True)
        subprocess.run(["/bin/sh", self.folder / "out/slurm/shards.sbatch"], env={"SLURM_ARRAY_TASK_ID": "0"},
                       check=True, capture_output=True)
        self.assertEqual(cpsbl.sweep(self.folder / "s.toml", out=self.folder / "out", quiet=True)["trials"], [2])
