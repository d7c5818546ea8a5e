"""CP-SBL, E-SBL and VMP in antenna space, as a careful NumPy user would write them: baselines for CpSbl's speed.

Shapes: received M x N, pilots K x N (orthogonal, of modulus 1), dictionary M x Q. Estimates are M x K.
"""

from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, special

Complexes = NDArray[np.complex128]
Reals = NDArray[np.float64]
Update = Callable[[Reals, Reals], tuple[Reals, Reals]]


def polar_grid(antennas: int, min_range: float) -> tuple[Complexes, Reals, Reals, Reals]:
    """The atoms of a half-wavelength line, their sines and inverse ranges, and the positions, all in wavelengths."""
    positions = (np.arange(antennas) - (antennas - 1) / 2) / 2
    first_ring = (antennas / 2) ** 2 / (2 * 1.2**2)
    rings, sines = np.meshgrid(
        np.arange(int(first_ring / min_range) + 1), (np.arange(2 * antennas) + 0.5) / antennas - 1, indexing="ij")
    inverse_ranges = rings / (first_ring * (1 - sines**2))
    kept = inverse_ranges * min_range <= 1
    advance = np.outer(positions, sines[kept]) - np.outer(positions**2, rings[kept] / (2 * first_ring))
    return np.exp(2j * np.pi * advance) / np.sqrt(antennas), sines[kept], inverse_ranges[kept], positions


def e_sbl(received: Complexes, pilots: Complexes, dictionary: Complexes, noise_var: float) -> Complexes:
    def update(power: Reals, scales: Reals) -> tuple[Reals, Reals]:
        weights = (0.5 + power / scales) / 2.5
        scales = (0.01 + power / weights) / 2.01
        return weights * scales, scales

    return _per_user(received, pilots, dictionary, noise_var, update)


def vmp(received: Complexes, pilots: Complexes, dictionary: Complexes, noise_var: float) -> Complexes:
    def update(power: Reals, rates: Reals) -> tuple[Reals, Reals]:
        argument = 2 * np.sqrt(rates * power)
        mean = np.sqrt(power / rates) * special.k0e(argument) / special.k1e(argument)
        return power / (rates * mean + 1), 1 / (mean + 1e-6)

    return _per_user(received, pilots, dictionary, noise_var, update)


def cp_sbl_gradient(received: Complexes, pilots: Complexes, dictionary: Complexes, noise_var: float,
                    variances: Reals, fitting: NDArray[np.bool_]) -> Reals:
    """The exact gradient in the log-precisions (K x Q), from one MK x MK inverse. An estimate takes 50 of these."""
    antennas, users = len(dictionary), len(pilots)
    pairs = pilots.conj()[:, None] * pilots / noise_var
    fit_blocks, held_blocks = (np.moveaxis(pairs @ half.T, 2, 0) for half in (fitting, ~fitting))
    fit_output, held_output = (pilots.conj() @ (half * received).T / noise_var for half in (fitting, ~fitting))
    covariances = np.stack([(dictionary * row) @ dictionary.conj().T for row in variances])
    system = (covariances[:, :, None] * fit_blocks.transpose(1, 2, 0)[:, None]).reshape(users * antennas, -1)
    system[np.diag_indices_from(system)] += 1
    inverse = linalg.inv(system, overwrite_a=True, check_finite=False)

    def at_atoms(output: NDArray[Any]) -> Complexes:
        return np.asarray((output.conj().ravel() @ inverse).reshape(users, antennas) @ dictionary).conj()

    correlation = at_atoms(fit_output)
    signal = (variances * correlation) @ dictionary.T
    slopes = 2 * (at_atoms(np.einsum("mkl,lm->km", held_blocks, signal) - held_output).conj() * correlation).real
    for user, columns in enumerate(np.split(inverse.reshape(users, antennas, -1).swapaxes(0, 1), users, axis=2)):
        form = columns.reshape(-1, antennas).conj().T @ (held_blocks @ columns).reshape(-1, antennas)
        slopes[user] += np.einsum("mq,mq->q", dictionary.conj(), form @ dictionary).real
    return np.asarray(-noise_var * variances * slopes)


def _per_user(received: Complexes, pilots: Complexes, dictionary: Complexes, noise_var: float, update: Update,
              iterations: int = 50) -> Complexes:
    """One Hermitian rank-Q update, one Cholesky factorisation and one triangular solve for each user and iteration."""
    atoms = np.asfortranarray(dictionary)
    length = pilots.shape[1]
    channel = np.empty((len(atoms), len(pilots)), complex)
    for user, measured in enumerate(pilots.conj() @ received.T / length):
        variances, state = np.ones((2, atoms.shape[1]))
        for iteration in range(iterations + 1):
            covariance = linalg.blas.zherk(1.0, atoms * np.sqrt(variances), lower=1)
            covariance[np.diag_indices_from(covariance)] += noise_var / length
            factor = linalg.cholesky(covariance, lower=True, overwrite_a=True, check_finite=False)
            mean = variances * (linalg.cho_solve((factor, True), measured, check_finite=False).conj() @ atoms).conj()
            if iteration < iterations:
                whitened = linalg.blas.ztrsm(1.0, factor, atoms, lower=1).T.view(float)
                sensitivity = np.einsum("qm,qm->q", whitened, whitened)
                variances, state = update(abs(mean) ** 2 + variances * (1 - variances * sensitivity), state)
        channel[:, user] = atoms @ mean
    return channel
