"""CP-SBL with the probed gradient, as a careful NumPy user would write it: the baseline for the gain of CpSbl's code.

The dictionary is applied by FFT, each user's covariance is built from its Toeplitz rings and factorised once a step,
and the solves of a step share their passes over the factors. Pilots must be orthogonal and of modulus 1.
Vectors of the solver are users x right-hand sides x antennas.
"""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, linalg

Array = NDArray[Any]

ITERATIONS, STEP_SIZE = 50, 0.5
# A solve for the mean stops well under the noise, and the others at 3% of where they began.
MEAN_RESIDUAL, RELATIVE_RESIDUAL, MOST_STEPS = 0.25, 0.03, 200


class PolarRings:
    """The dictionary of numpy_sbl.polar_grid: each ring is a chirp times a DFT of twice the length."""

    def __init__(self, antennas: int, min_range: float, dtype: type) -> None:
        first_ring = (antennas / 2) ** 2 / (2 * 1.2**2)
        rings = np.arange(int(first_ring / min_range) + 1)[:, None]
        sines = (np.arange(2 * antennas) + 0.5) / antennas - 1
        positions = (np.arange(antennas) - (antennas - 1) / 2) / 2
        advance = positions * sines[0] - positions**2 * rings / (2 * first_ring)
        self.antennas = antennas
        self.kept = rings * min_range <= first_ring * (1 - sines**2)
        self.chirps: Array = (np.exp(2j * np.pi * advance) / np.sqrt(antennas)).astype(dtype)
        self.outer = self.chirps.conj()[:, :, None] * self.chirps[:, None]
        self.scratch = np.empty_like(self.outer[0])

    def analyse(self, vectors: Array) -> Array:
        """F^H x: the last axis becomes rings x sines."""
        return np.asarray(fft.fft(vectors[..., None, :] * self.chirps.conj(), 2 * self.antennas))

    def covariance(self, variances: Array, out: Array) -> None:
        """Writes F diag(variances) F^H into a matrix in Fortran's order. Fresh memory would cost as much as this."""
        lags = np.roll(fft.ifft(variances, norm="forward"), self.antennas - 1, axis=1)[:, :-1]
        toeplitz = sliding_window_view(lags, self.antennas, axis=1)[:, ::-1]
        total = np.multiply(self.outer[0], toeplitz[0], out=out.T)
        for outer, ring in zip(self.outer[1:], toeplitz[1:]):
            total += np.multiply(outer, ring, out=self.scratch)


class Prior:
    """T = (I + d C)^-1 for each user, as a Cholesky factor: in OpenBLAS the inverse costs more than it saves."""

    def __init__(self, rings: PolarRings, users: int, information: float) -> None:
        self.rings, self.information = rings, information
        self.factorise, self.solve = linalg.get_lapack_funcs(("potrf", "potrs"), (rings.chirps,))
        self.substitute = linalg.get_blas_funcs("trsv", (rings.chirps,))
        self.factors = [np.empty_like(rings.scratch, order="F") for _ in range(users)]

    def update(self, variances: Array) -> None:
        for matrix, of_user in zip(self.factors, self.information * variances):
            self.rings.covariance(of_user, matrix)
            matrix[np.diag_indices_from(matrix)] += 1
            if self.factorise(matrix, lower=1, clean=0, overwrite_a=1)[1] != 0:
                raise ArithmeticError("The SNR is too high for this precision.")

    def shrink(self, vectors: Array) -> Array:
        """T x."""
        result = np.empty_like(vectors)
        for user, factor in enumerate(self.factors):
            if vectors.shape[1] == 1:
                half = self.substitute(factor, vectors[user, 0], lower=1)
                result[user, 0] = self.substitute(factor, half, lower=1, trans=2, overwrite_x=1)
            else:
                result[user] = self.solve(factor, vectors[user].T, lower=1)[0].T
        return result

    def smooth(self, vectors: Array) -> Array:
        """S x, for S = (I - T) / d = (C^-1 + d)^-1."""
        return np.asarray((vectors - self.shrink(vectors)) * (1 / self.information))


def cp_sbl(received: Array, pilots: Array, rings: PolarRings, noise_var: float, probes: int,
           random: np.random.Generator) -> Array:
    """Returns the channel, M x K."""
    dtype = rings.chirps.dtype
    symbols = pilots.shape[1]
    received, pilots = (np.asarray(part / np.sqrt(noise_var), dtype) for part in (received, pilots))
    information = symbols / (2 * noise_var)
    matched = pilots.conj()
    least_squares = (matched @ received.T)[:, None] * (0.5 / information)
    start = np.mean(abs(least_squares) ** 2, axis=2, keepdims=True) * rings.kept
    pairs = matched[:, None] * pilots
    quarters = np.array([1, 1j, -1, -1j], dtype)

    prior = Prior(rings, len(pilots), information)
    log_weights, first, second = np.zeros((3, *start.shape), start.dtype)
    for step in range(1, ITERATIONS + 1):
        fitting = random.permutation(received.size).reshape(received.shape) < (received.size + 1) // 2
        variances = start * np.exp(-log_weights)
        prior.update(variances)
        excess = pairs @ fitting.T.astype(dtype) - information * np.eye(len(pilots), dtype=dtype)[:, :, None]

        draws = quarters[random.integers(4, size=(probes, *received.shape))] * ~fitting
        sides = np.moveaxis(np.concatenate([[received * fitting], draws]) @ matched.T, 2, 0)
        solved = _solve(prior, excess, np.ascontiguousarray(sides), has_mean=True)
        shrunk = prior.shrink(solved)
        signal = (solved[:, 0] - shrunk[:, 0]) * (1 / information)
        misfit = matched @ ((signal.T @ pilots - received) * ~fitting).T
        adjoint = rings.analyse(prior.shrink(_solve(prior, excess, misfit[:, None], has_mean=False)))[:, 0]
        at_atoms = rings.analyse(shrunk)
        slopes = 2 * (adjoint.conj() * at_atoms[:, 0]).real + np.mean(abs(at_atoms[:, 1:]) ** 2, axis=1)

        gradient = -noise_var * variances * slopes
        first, second = 0.9 * first + 0.1 * gradient, 0.999 * second + 0.001 * gradient**2
        log_weights -= STEP_SIZE * (first / (1 - 0.9**step)) / (np.sqrt(second / (1 - 0.999**step)) + 1e-8)

    # All the symbols under half the variances are the same system as half the symbols under these.
    prior.update(start * np.exp(-log_weights))
    return np.asarray((least_squares - prior.shrink(least_squares))[:, 0].T)


def _solve(prior: Prior, excess: Array, sides: Array, has_mean: bool) -> Array:
    """Conjugate gradients on (C^-1 + D) x = b with the preconditioner S, where D = d + excess. Returns S^-1 x.

    C is never inverted: each direction p has its image S^-1 p beside it. A side that has converged drops out.
    """
    result = np.empty_like(sides)
    active = np.arange(sides.shape[1])
    residual, image, total = sides, sides, np.zeros_like(sides)
    direction = prior.smooth(residual)
    energy = _inner(residual, direction)
    goals = RELATIVE_RESIDUAL**2 * energy
    if has_mean:
        goals[0] = MEAN_RESIDUAL
    for _ in range(MOST_STEPS):
        product = image + np.einsum("klm,lrm->krm", excess, direction)
        length = energy / _inner(direction, product)
        total, residual = total + length * image, residual - length * product
        smoothed = prior.smooth(residual)
        previous, energy = energy, _inner(residual, smoothed)
        direction, image = smoothed + energy / previous * direction, residual + energy / previous * image
        going = (energy > goals)[:, 0]
        if not going.all():
            result[:, active] = total + residual
            active, energy, goals = active[going], energy[going], goals[going]
            residual, direction, image, total = (part[:, going] for part in (residual, direction, image, total))
            if not len(active):
                return result
    raise ArithmeticError("The solver did not converge.")


def _inner(left: Array, right: Array) -> Array:
    return np.asarray(np.einsum("krm,krm->r", left.conj(), right).real[:, None])
