"""What an estimate holds."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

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

    def __repr__(self) -> str:
        known = (f"{name}{value.shape or ''}" for name, value in vars(self).items() if hasattr(value, "shape"))
        return f"<Estimate with {', '.join(known)}>"


def from_outputs(outputs: dict[str, NDArray[Any]]) -> Estimate:
    counts = ["iterations", "path_count", "nan_entries", "zero_antennas", "zero_subcarriers"]
    types: dict[str, Any] = {"converged": np.bool_, "junk_subcarriers": np.bool_}
    types.update({name: np.int64 for name in counts})
    names = [each.name for each in fields(Estimate) if each.name in outputs]

    # Indexing with () turns an array without axes into a number.
    values: dict[str, Any] = {name: np.asarray(outputs[name], types.get(name))[()] for name in names}
    prefix = "candidate_weights."
    candidates = {name[len(prefix):]: array for name, array in outputs.items() if name.startswith(prefix)}
    return Estimate(**values, candidate_weights=candidates)
