"""Prints the seconds that a genie takes on a slot: the LMMSE estimate, told all about every ray but its gain.

    python3 numpy_genie.py SLOT.npz [SCRIPT]

The genie's work depends only on the sizes. So it takes the slot's grid, pilots and noise, and draws as many rays as
CDL-C has. With a SCRIPT, it times that script's genie(draw_slot(rng)) instead.
"""

import runpy
import sys
import timeit
from typing import Callable

import numpy as np
from scipy import linalg

from baseline import require_openblas
from numpy_sbl import Complexes

CLUSTERS, RAYS_PER_CLUSTER = 24, 20


class Rays:
    """One user's rays, of equal power, as their responses along each axis: a column for each ray."""

    def __init__(self, random: np.random.Generator, slot: dict[str, Complexes]) -> None:
        def draw(middles: float, spread: float) -> Complexes:
            centres = random.uniform(-middles, middles, CLUSTERS).repeat(RAYS_PER_CLUSTER)
            return np.asarray(centres + random.uniform(-spread, spread, len(centres)))

        def along(axis: Complexes, rates: Complexes) -> Complexes:
            return np.asarray(np.exp(2j * np.pi * np.outer(axis - axis.mean(), rates)))

        self.over_frequency = along(slot["frequencies_hz"], draw(300e-9, 0))
        self.over_time = along(slot["times_s"], draw(30, 5))
        self.over_antennas = along(np.arange(slot["Y"].shape[1]) / 2.0 + 0j, draw(0.8, 0.05))

    def channel(self, gains: Complexes) -> Complexes:
        """Subcarriers x symbols x antennas."""
        rest = (gains * self.over_time)[:, None] * self.over_antennas
        return np.asarray(self.over_frequency @ rest.reshape(-1, len(gains)).T).reshape(-1, *rest.shape[:2])


def genie(received: Complexes, pilots: Complexes, noise_var: float, users: list[Rays]) -> Complexes:
    """Solves together the users who share their elements. Returns users x subcarriers x symbols x antennas."""
    sharing: dict[bytes, list[int]] = {}
    for k in range(len(users)):
        sharing.setdefault((pilots[:, k] != 0).tobytes(), []).append(k)
    channels = {}
    for group in sharing.values():
        subcarriers, symbols = np.nonzero(pilots[:, group[0]])
        on_grid = np.concatenate([users[k].over_frequency[subcarriers] * users[k].over_time[symbols]
                                  * pilots[subcarriers, k, symbols][:, None] for k in group], axis=1)
        on_array = np.concatenate([users[k].over_antennas for k in group], axis=1)
        information = linalg.blas.zherk(1, on_grid, trans=2) * linalg.blas.zherk(1, on_array, trans=2)
        information[np.diag_indices_from(information)] += noise_var * CLUSTERS * RAYS_PER_CLUSTER
        matched = np.einsum("mr,mr->r", on_array, received[subcarriers, :, symbols].conj().T @ on_grid).conj()
        gains = linalg.cho_solve(linalg.cho_factor(information), matched).reshape(len(group), -1)
        channels.update({k: users[k].channel(own) for k, own in zip(group, gains)})
    return np.array([channels[k] for k in range(len(users))])


def our_genie(path: str) -> Callable[[], object]:
    random = np.random.default_rng(1)
    with np.load(path) as file:
        slot = {name: file[name].squeeze() for name in ("Y", "P", "noise_var", "frequencies_hz", "times_s")}
    pilots, noise_var, count = slot["P"], float(slot["noise_var"]), CLUSTERS * RAYS_PER_CLUSTER
    users = [Rays(random, slot) for _ in range(pilots.shape[1])]
    truth = np.array([user.channel(np.exp(2j * np.pi * random.random(count)) / np.sqrt(count)) for user in users])
    noise = random.normal(0, np.sqrt(noise_var / 2), (*slot["Y"].shape, 2)) @ [1, 1j]
    received = np.einsum("ksnm,skn->smn", truth, pilots) + noise
    if np.mean(abs(genie(received, pilots, noise_var, users) - truth) ** 2) > noise_var / 30:
        sys.exit("The genie is far less accurate than it should be, so its time means nothing.")
    return lambda: genie(received, pilots, noise_var, users)


def genie_of(script: str) -> Callable[[], object]:
    names = runpy.run_path(script)
    slot = names["draw_slot"](np.random.default_rng(1))
    return lambda: names["genie"](slot)


if __name__ == "__main__":
    require_openblas()
    print(min(timeit.repeat(genie_of(sys.argv[2]) if sys.argv[2:] else our_genie(sys.argv[1]), repeat=3, number=1)))
