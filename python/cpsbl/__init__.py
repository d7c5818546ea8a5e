"""Channel estimation for very large antenna arrays: ``cpsbl.estimate(Y, P, carrier_hz=28e9).H_hat``."""

from __future__ import annotations

import contextlib
import warnings
from typing import Sequence

from numpy.typing import ArrayLike

from ._estimate import Estimate, from_outputs
from ._job import InvalidInputError, Job

__all__ = ["Estimate", "InvalidInputError", "estimate"]


def estimate(
    Y: ArrayLike | None = None,
    P: ArrayLike | None = None,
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
    user_positions_m: ArrayLike | None = None,
    min_range_m: ArrayLike | None = None,
    frequencies_hz: ArrayLike | None = None,
    times_s: ArrayLike | None = None,
    at_frequencies_hz: ArrayLike | None = None,
    at_times_s: ArrayLike | None = None,
    H_ls: ArrayLike | None = None,
    H: ArrayLike | None = None,
    axes: str | Sequence[str] | None = None,
    opposite_phase_sign: bool = False,
    seed: int = 0,
    threads: int | None = None,
    **options: float,
) -> Estimate:
    """Estimates H, M antennas x K users, from Y = sqrt(rho) W H P + E. The result is that of ``cpsbl estimate``.

    Further axes of Y lead, and are a batch. Each other array is shared by the batch, or has its axes too.
    P, W, noise_var and noise_cov may also have the axis of subcarriers.

    Args:
        Y: The received pilots, antennas (or combiner outputs) x N. NaN means not measured.
        P: The pilots, K x N. A zero is a silent user, and an element where all are silent may carry data.
        method: One of those that ``cpsbl estimate --help`` lists.
        noise_var: The variance of each entry of E. Estimated by default.
        noise_cov: In its place, the covariance of a column of E, outputs x outputs.
        rho: The transmit power; 1 by default.
        W: The combiner, outputs x M; the identity by default.
        F: Any dictionary, M x Q, in place of the array's polar one.
        carrier_hz: The carrier frequency. Without it, lengths are in wavelengths.
        spacing_m: The spacing of a line of antennas; half a wavelength by default.
        positions_m: In its place, the x, y and z of each antenna, M x 3.
        user_positions_m: K x 3, from any origin. The users are then the antennas of one terminal.
        min_range_m: The range of the nearest source. Chosen from the data by default.
        frequencies_hz: Makes the axis before the matrix of Y the subcarriers of one channel.
        times_s: The time of each symbol. The channel then moves, and H_hat is [S] x N x M x K.
        at_frequencies_hz: The frequencies at which H is wanted; frequencies_hz by default.
        at_times_s: The times at which H is wanted; times_s by default.
        H_ls: A noisy channel, [S] x M x K, used when there is no Y. It stands for Y, with P = I.
        H: The true channel, used only to report the NMSE.
        axes: The axes of Y or H_ls, from antennas, symbols, subcarriers, users, trials and iq, such as
            ``"subcarriers,symbols,antennas"``. P, H and the outputs follow that order.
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
        "frequencies_hz": frequencies_hz, "times_s": times_s, "at_frequencies_hz": at_frequencies_hz,
        "at_times_s": at_times_s, "H_ls": H_ls, "user_positions_m": user_positions_m,
    }
    with contextlib.closing(Job()) as job:
        for name, array in arrays.items():
            if array is not None:
                job.set_array(name, array)
        if axes is not None:
            job.set_axes(axes)
        for name, value in options.items():
            job.set_option(name, value)
        job.run(method, seed, threads or 0, opposite_phase_sign)
        for warning in job.warnings():
            warnings.warn(warning, stacklevel=2)
        return from_outputs(job.outputs())
