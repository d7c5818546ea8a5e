"""Times a NumPy baseline on a batch from `cpsbl simulate`, and prints its seconds per estimate and its NMSE.

    python3 baseline.py METHOD BATCH.npz TRIALS
"""

import sys
import time
from typing import Callable

import numpy as np

import numpy_greedy
import numpy_sbl
from numpy_sbl import Complexes

CP_SBL_ITERATIONS = 50


def main(method: str, path: str, trials: int) -> None:
    batch = dict(np.load(path))
    pilots, noise_var = batch["P"], float(batch["noise_var"])
    min_range = float(batch["min_range_m"] * batch["carrier_hz"]) / 3e8
    atoms, sines, inverse_ranges, positions = numpy_sbl.polar_grid(batch["Y"].shape[1], min_range)

    if method == "cp-sbl":
        # Every iteration costs the same, so each trial times one of them.
        fitting = np.random.default_rng(0).random(batch["Y"].shape[1:]) < 0.5
        start = time.perf_counter()
        for received in batch["Y"][:trials]:
            numpy_sbl.cp_sbl_gradient(received, pilots, atoms, noise_var, np.ones((len(pilots), len(sines))), fitting)
        print((time.perf_counter() - start) * CP_SBL_ITERATIONS / trials, "nan")
        return

    estimators: dict[str, Callable[[Complexes], Complexes]] = {
        "e-sbl": lambda y: numpy_sbl.e_sbl(y, pilots, atoms, noise_var),
        "vmp": lambda y: numpy_sbl.vmp(y, pilots, atoms, noise_var),
        "p-somp": lambda y: numpy_greedy.p_somp(y[None], pilots, atoms[None], noise_var),
        "p-sigw": lambda y: numpy_greedy.p_sigw(
            y[None], pilots, atoms[None], noise_var, sines, inverse_ranges, positions),
    }
    start = time.perf_counter()
    estimates = [estimators[method](received) for received in batch["Y"][:trials]]
    seconds = (time.perf_counter() - start) / trials
    truth = batch["H"][:trials]
    print(seconds, np.sum(abs(np.reshape(estimates, truth.shape) - truth) ** 2) / np.sum(abs(truth) ** 2))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))
