"""Estimating, and what an estimate holds."""

from __future__ import annotations

import contextlib
import warnings
from dataclasses import dataclass, field, fields
from typing import Any, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._figure import Figure
from ._job import Job

Complex = NDArray[np.complex128]
Real = NDArray[np.float64]


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """The arrays that ``cpsbl estimate`` writes, under the same names. What a method does not know is None.

    Shapes are those of one item; batch axes lead, and [S] is the axis of subcarriers, if there is one. [N] is that
    of the wanted times, if ``times_s`` was given. With ``axes``, the arrays follow that order instead.
    """

    H_hat: Complex  #: The channel, [S] x [N] x M x K.
    H_var: Real  #: The expected squared error of each entry.
    noise_var: Real  #: As given, or estimated.
    iterations: NDArray[np.int64]
    converged: NDArray[np.bool_]
    objective: Real  #: One value for each iteration.
    nmse: float | None = None  #: Over the whole batch, if H was given.
    U_hat: Complex | None = None  #: The atoms' coefficients, [S] x Q x K.
    weights: Real | None = None  #: Their learnt prior variances, Q x K.
    atom_azimuth_rad: Real | None = None  #: Where each of the Q atoms points.
    atom_elevation_rad: Real | None = None
    atom_range_m: Real | None = None
    path_count: NDArray[np.int64] | None = None  #: For each user.
    path_azimuth_rad: Real | None = None  #: Paths x users, strongest first and padded with NaN, as are the next.
    path_elevation_rad: Real | None = None
    path_range_m: Real | None = None  #: Infinite where it cannot be told from infinity.
    path_delay_s: Real | None = None
    path_gain: Complex | None = None  #: [S] x paths x users.
    path_azimuth_std_rad: Real | None = None
    path_elevation_std_rad: Real | None = None
    path_range_std_m: Real | None = None
    path_gain_std: Real | None = None
    candidate_weights: dict[str, Real] = field(default_factory=dict)  #: How ``auto`` weighed each one, by user.
    path_doppler_hz: Real | None = None  #: Paths x users, with times_s.
    frequencies_hz: Real | None = None  #: Where H_hat is given.
    times_s: Real | None = None
    junk_subcarriers: NDArray[np.bool_] | None = None  #: True for each subcarrier of Y that was left out as junk.
    nan_entries: int = 0  #: Of Y, where a pilot was sent. This and the next two are sums over the batch.
    zero_antennas: int = 0
    zero_subcarriers: int = 0
    path_departure_azimuth_rad: Real | None = None  #: Paths x users, in the axes of user_positions_m.
    path_departure_elevation_rad: Real | None = None
    path_visible_from_m: Real | None = None  #: The stretch of the array that a path reaches; infinite at its ends.
    path_visible_to_m: Real | None = None
    path_squints: Real | None = None  #: 0 if every subcarrier has the array response of the band's middle.
    path_fades: Real | None = None  #: 1 if the amplitude falls across the array, as range / distance.
    dead_antennas: NDArray[np.bool_] | None = None  #: True for each antenna that was set aside, as are the next.
    noisy_antennas: NDArray[np.bool_] | None = None
    outlying_antennas: NDArray[np.bool_] | None = None
    map: Figure | None = None  #: With ``plot=True``: angle against range, or against delay for a wide band.

    def __repr__(self) -> str:
        known = (f"{name}{value.shape or ''}" for name, value in vars(self).items() if hasattr(value, "shape"))
        return f"<Estimate with {', '.join(known)}>"

    def _repr_svg_(self) -> str | None:
        return self.map._repr_svg_() if self.map else None


def variables() -> dict[str, str]:
    """The name and the meaning of each variable that ``estimate`` takes, as the library lists them."""
    with contextlib.closing(Job()) as job:
        return job.variables()


def estimate(
    Y: ArrayLike | None = None,
    P: ArrayLike | None = None,
    *,
    method: str = "auto",
    axes: str | Sequence[str] | None = None,
    opposite_phase_sign: bool = False,
    seed: int = 0,
    threads: int | None = None,
    plot: bool = False,
    **given: ArrayLike | None,
) -> Estimate:
    """Estimates H, M antennas x K users, from Y = sqrt(rho) W H P + E. The result is that of ``cpsbl estimate``.

    Further axes of Y lead, and are a batch. Each other array is shared by the batch, or has its axes too.
    P, W, noise_var and noise_cov may also have the axis of subcarriers.

    Args:
        Y: The received pilots, antennas (or combiner outputs) x N. NaN means not measured.
        P: The pilots, K x N. A zero is a silent user, and an element where all are silent may carry data.
        method: One of those that ``cpsbl estimate --help`` lists.
        axes: The axes of Y or H_ls, from antennas, symbols, subcarriers, users, trials and iq, such as
            ``"subcarriers,symbols,antennas"``. P, H and the outputs follow that order.
        opposite_phase_sign: True for data whose phase is exp(+j k distance).
        seed: Fixes every random choice.
        threads: All cores by default. The result does not depend on it.
        plot: Draws the first item's ``map``.
        **given: Any of ``cpsbl.variables()``, such as ``noise_var=0.1``, ``carrier_hz=28e9``, ``frequencies_hz`` or
            ``positions_m``, and the method's own options, such as ``iterations=30``.

    Raises:
        InvalidInputError: The input cannot be used, or the method cannot serve it.
    """
    with contextlib.closing(Job()) as job:
        known = job.variables()
        for name, value in {"Y": Y, "P": P, **given}.items():
            if value is not None:
                (job.set_array if name in known else job.set_option)(name, value)
        if axes is not None:
            job.set_axes(axes)
        job.run(method, seed, threads or 0, opposite_phase_sign)
        for warning in job.warnings():
            warnings.warn(warning, stacklevel=2)
        return _from_outputs(job.outputs(), Figure(job.map()) if plot else None)


def _from_outputs(outputs: dict[str, NDArray[Any]], picture: Figure | None) -> Estimate:
    prefix = "candidate_weights."
    candidates = {name[len(prefix):]: array for name, array in outputs.items() if name.startswith(prefix)}

    # Indexing with () turns an array without axes into a number.
    values: dict[str, Any] = {name: array[()] for name, array in outputs.items() if not name.startswith(prefix)}
    declared = {each.name: values.pop(each.name) for each in fields(Estimate) if each.name in values}
    result = Estimate(**declared, candidate_weights=candidates, map=picture)

    # An output that the library has and the class does not declare is an attribute all the same.
    del values["format_version"]
    vars(result).update(values)
    return result
