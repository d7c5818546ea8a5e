"""Times a NumPy baseline on a batch from `cpsbl simulate`, and prints its seconds per estimate and its NMSE.

    python3 baseline.py METHOD BATCH.npz TRIALS

`cp-sbl` takes the exact gradient; `probed` and `probed-double` take the probed one, in single and double precision.
"""

import ctypes
import sys
import time
from typing import Callable

import numpy as np
from scipy import linalg

import numpy_greedy
import numpy_probed
import numpy_sbl
from numpy_sbl import Complexes

CP_SBL_ITERATIONS = 50


def require_openblas() -> None:
    """On the reference BLAS, which Debian's NumPy may come with, the baselines would be some five times too slow."""
    for module in np.linalg._umath_linalg, linalg._flapack:  # type: ignore[attr-defined]
        library = ctypes.CDLL(module.__file__)
        if not any(hasattr(library, f"{prefix}openblas_get_corename{suffix}")
                   for prefix in ("", "scipy_") for suffix in ("", "64_")):
            sys.exit("NumPy and SciPy must use OpenBLAS for a fair baseline. On Debian, install libopenblas0-pthread.")


def main(method: str, path: str, trials: int) -> None:
    require_openblas()
    batch = dict(np.load(path))
    for name in "Y", "H":
        batch[name] = batch[name].reshape(-1, *batch[name].shape[-2:])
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

    # CpSbl takes as many at the standard setting, on average and to the next whole number.
    probes, random = 2, np.random.default_rng(0)
    single, double = (numpy_probed.PolarRings(len(atoms), min_range, dtype) for dtype in (np.complex64, np.complex128))
    estimators: dict[str, Callable[[Complexes], Complexes]] = {
        "probed": lambda y: numpy_probed.cp_sbl(y, pilots, single, noise_var, probes, random),
        "probed-double": lambda y: numpy_probed.cp_sbl(y, pilots, double, noise_var, probes, random),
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
