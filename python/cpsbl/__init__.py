"""Channel estimation for very large antenna arrays: ``cpsbl.estimate(Y, P, carrier_hz=28e9).H_hat``."""

from __future__ import annotations

import contextlib
import warnings

from numpy.typing import ArrayLike

from ._estimate import Estimate, from_outputs
from ._job import InvalidInputError, Job

__all__ = ["Estimate", "InvalidInputError", "estimate"]


def estimate(
    Y: ArrayLike,
    P: ArrayLike,
    *,
    method: str = "auto",
    noise_var: ArrayLike | None = None,
    noise_cov: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    W: ArrayLike | None = None,
    F: ArrayLike | None = None,
    carrier_hz: ArrayLike | None = None,
    spacing_m: ArrayLike | None = None,
    positions_m: ArrayLike | None = None,
    min_range_m: ArrayLike | None = None,
    frequencies_hz: ArrayLike | None = None,
    H: ArrayLike | None = None,
    opposite_phase_sign: bool = False,
    seed: int = 0,
    threads: int | None = None,
    **options: float,
) -> Estimate:
    """Estimates H, M antennas x K users, from Y = sqrt(rho) W H P + E. The result is that of ``cpsbl estimate``.

    Further axes of Y lead, and are a batch. Each other array is shared by the batch, or has its axes too.

    Args:
        Y: The received pilots, antennas (or combiner outputs) x N.
        P: The pilots, K x N.
        method: One of those that ``cpsbl estimate --help`` lists.
        noise_var: The variance of each entry of E. Estimated by default.
        noise_cov: In its place, the covariance of a column of E, outputs x outputs.
        rho: The transmit power; 1 by default.
        W: The combiner, outputs x M; the identity by default.
        F: Any dictionary, M x Q, in place of the array's polar one.
        carrier_hz: The carrier frequency. Without it, lengths are in wavelengths.
        spacing_m: The spacing of a line of antennas; half a wavelength by default.
        positions_m: In its place, the x, y and z of each antenna, M x 3.
        min_range_m: The range of the nearest source. Chosen from the data by default.
        frequencies_hz: Makes the axis before the matrix of Y the subcarriers of one channel.
        H: The true channel, used only to report the NMSE.
        opposite_phase_sign: True for data whose phase is exp(+j k distance).
        seed: Fixes every random choice.
        threads: All cores by default. The result does not depend on it.
        **options: The method's own, such as ``iterations=30``.

    Raises:
        InvalidInputError: The input cannot be used, or the method cannot serve it.
    """
    arrays = {
        "Y": Y, "P": P, "noise_var": noise_var, "noise_cov": noise_cov, "rho": rho, "W": W, "F": F, "H": H,
        "carrier_hz": carrier_hz, "spacing_m": spacing_m, "positions_m": positions_m, "min_range_m": min_range_m,
        "frequencies_hz": frequencies_hz,
    }
    with contextlib.closing(Job()) as job:
        for name, array in arrays.items():
            if array is not None:
                job.set_array(name, array)
        for name, value in options.items():
            job.set_option(name, value)
        job.run(method, seed, threads or 0, opposite_phase_sign)
        for warning in job.warnings():
            warnings.warn(warning, stacklevel=2)
        return from_outputs(job.outputs())
