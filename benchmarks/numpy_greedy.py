"""P-SOMP and P-SIGW as a careful NumPy user would write them: the baselines for CpSbl's speed.

They take the same steps as the library's, for a line of antennas. Shapes, with S subcarriers:
received S x outputs x N, pilots K x N, dictionary S x M x Q with unit-norm atoms, combiner outputs x M.
Both return the channel, S x M x K. Lengths are in wavelengths at the carrier.
"""

from dataclasses import dataclass
from typing import Optional

import numpy as np
from numpy.typing import NDArray

Complexes = NDArray[np.complex128]
Reals = NDArray[np.float64]


def p_somp(received: Complexes, pilots: Complexes, dictionary: Complexes, noise_var: float,
           atoms: Optional[int] = None, combiner: Optional[Complexes] = None) -> Complexes:
    """Picks `atoms` atoms for each user or, by default, as many as stand above the noise."""
    measured, units = _despread(received, pilots, noise_var)
    sensing = dictionary if combiner is None else combiner @ dictionary
    channel = np.zeros((*dictionary.shape[:2], len(units)), complex)
    for k, support in enumerate(_select(measured, sensing, atoms)):
        chosen = sensing[:, :, support]
        gains = np.linalg.solve(_adjoint(chosen) @ chosen, _adjoint(chosen) @ measured[:, :, k:k + 1])
        channel[:, :, k:k + 1] = units[k] * dictionary[:, :, support] @ gains
    return channel


def p_sigw(received: Complexes, pilots: Complexes, dictionary: Complexes, noise_var: float,
           sines: Reals, inverse_ranges: Reals, positions: Reals, frequency_ratios: Optional[Reals] = None,
           atoms: Optional[int] = None, iterations: int = 20, combiner: Optional[Complexes] = None) -> Complexes:
    """Moves P-SOMP's atoms, which point at `sines` and `inverse_ranges` (Q each), off the grid.

    `positions` (M) are measured from the array's centre, and `frequency_ratios` (S) are frequencies over the carrier.
    """
    measured, units = _despread(received, pilots, noise_var)
    sensing = dictionary if combiner is None else combiner @ dictionary
    ratios = np.ones(1) if frequency_ratios is None else frequency_ratios
    penalty = _noise_peak(dictionary.shape[2], len(ratios)) / 2.5
    channel = np.zeros((*dictionary.shape[:2], len(units)), complex)
    for k, support in enumerate(_select(measured, sensing, atoms)):
        descent = _Descent(measured[:, :, k:k + 1], positions[:, None], ratios[:, None, None], combiner, penalty)
        channel[:, :, k:k + 1] = units[k] * descent.run(np.stack([sines[support], inverse_ranges[support]]), iterations)
    return channel


def _adjoint(matrices: Complexes) -> Complexes:
    return matrices.conj().swapaxes(-1, -2)


def _despread(received: Complexes, pilots: Complexes, noise_var: float) -> tuple[Complexes, Reals]:
    """Each user's measurement with noise of unit variance, and the amplitude that it was divided by."""
    inverse = np.linalg.pinv(pilots)
    units = np.sqrt(noise_var) * np.linalg.norm(inverse, axis=0)
    return received @ (inverse / units), units


def _noise_peak(atoms: int, subcarriers: int) -> float:
    """The energy of the best atom in unit noise, summed over the subcarriers."""
    single = max(np.log(atoms), 2.0)
    exponent, energy = single - 1 - np.log(single), subcarriers + single + 2 * np.sqrt(subcarriers * single)
    for _ in range(5):
        energy -= (energy - subcarriers * (1 + np.log(energy / subcarriers)) - exponent) / (1 - subcarriers / energy)
    return float(energy)


def _select(measured: Complexes, sensing: Complexes, atoms: Optional[int]) -> list[list[int]]:
    """Each user's atoms. The users share one matrix product a step, and Gram-Schmidt updates their residuals."""
    subcarriers, outputs, users = measured.shape
    weights = 1 / np.linalg.norm(sensing[subcarriers // 2], axis=0) ** 2
    threshold = 0.0 if atoms else _noise_peak(sensing.shape[2], subcarriers)
    most = min(atoms or 256, outputs)
    residual = measured.swapaxes(1, 2).copy()
    basis = np.empty((subcarriers, users, most, outputs), complex)
    supports: list[list[int]] = [[] for _ in range(users)]
    active = np.arange(users)
    for step in range(most):
        correlations = residual[:, active].conj() @ sensing
        power = (correlations.real ** 2 + correlations.imag ** 2).sum(axis=0) * weights
        above = power.max(axis=1) > threshold
        active, best = active[above], power.argmax(axis=1)[above]
        if len(active) == 0:
            break
        known, new = basis[:, active, :step], sensing[:, :, best].swapaxes(1, 2)
        new = new - ((known @ new.conj()[..., None]).conj().swapaxes(2, 3) @ known)[:, :, 0]
        basis[:, active, step] = new = new / np.linalg.norm(new, axis=2, keepdims=True)
        residual[:, active] -= new * (new.conj() * residual[:, active]).sum(axis=2, keepdims=True)
        for user, atom in zip(active, best):
            supports[user].append(int(atom))
    return supports


@dataclass
class _State:
    """Paths as 2 x L sines and inverse ranges, with half the cost's downhill slope and curvature in each."""

    waves: Reals
    slopes: Reals
    curvatures: Reals
    energies: Reals
    cost: float
    responses: Complexes


@dataclass
class _Descent:
    """Minimises |z - W A g|^2 + penalty * sum(log |g|^2) over one user's paths."""

    measured: Complexes
    positions: Reals
    ratios: Reals
    combiner: Optional[Complexes]
    penalty: float

    def run(self, waves: Reals, iterations: int) -> Complexes:
        state = self._at(waves, np.full(waves.shape[1], np.inf))
        for _ in range(iterations):
            before, state = state.cost, self._step(self._step(state, 0), 1)
            kept = state.energies > self.penalty
            if not kept.all():
                state = self._at(state.waves[:, kept], state.energies[kept])
            elif before - state.cost < 0.1:
                break
        sensed = self._combine(state.responses)
        gram = _adjoint(sensed) @ sensed + 1e-12 * len(self.positions) * np.eye(sensed.shape[2])
        channel: Complexes = state.responses @ np.linalg.solve(gram, _adjoint(sensed) @ self.measured)
        return channel

    def _combine(self, responses: Complexes) -> Complexes:
        return responses if self.combiner is None else self.combiner @ responses

    def _step(self, state: _State, row: int) -> _State:
        """One step in the sines (row 0) or the inverse ranges (row 1), halved until Armijo's rule holds."""
        low, high = (-1.0, 1.0) if row == 0 else (0.0, 0.8 / self.positions.max())
        held = state.waves[row] == np.where(state.slopes[row] > 0, high, low)
        step = np.where(held, 0, state.slopes[row] / state.curvatures[row])
        promised = 2 * step @ state.slopes[row]
        for halvings in range(10 if promised > 0 else 0):
            waves = state.waves.copy()
            waves[row] = np.clip(waves[row] + step / 2 ** halvings, low, high)
            trial = self._at(waves, state.energies)
            if state.cost - trial.cost >= 0.1 * promised / 2 ** halvings:
                return trial
        return state

    def _at(self, waves: Reals, earlier: Reals) -> _State:
        x, (sine, inverse_range) = self.positions, waves
        excess = x * (x * inverse_range - 2 * sine)
        ratio = np.sqrt(1 + inverse_range * excess)
        extra = excess / (1 + ratio)
        derivatives = np.stack([-x / ratio, (x * x - extra * extra) / (2 * ratio)])
        responses = np.exp(-2j * np.pi * (self.ratios * extra))
        sensed = self._combine(responses)

        energy = float(len(x) if self.combiner is None else np.vdot(self.combiner, self.combiner).real)
        adjoint, weights = _adjoint(sensed), np.diag(energy * (1e-12 + self.penalty / (earlier + 1)))
        gains = np.linalg.solve(adjoint @ sensed + weights, adjoint @ self.measured)
        residual = self.measured - sensed @ gains
        energies = energy * (np.abs(gains) ** 2).sum(axis=(0, 2))

        back = residual.conj() if self.combiner is None else self.combiner.T @ residual.conj()
        pull = (back * responses * (2 * np.pi * self.ratios * gains.swapaxes(1, 2))).imag.sum(axis=0)
        slopes = np.einsum("pml,ml->pl", derivatives, pull)
        curvatures = 1 + 4 * np.pi ** 2 * derivatives.var(axis=1) * energies
        cost = np.vdot(residual, residual).real + self.penalty * np.log1p(energies).sum()
        return _State(waves, slopes, curvatures, energies, float(cost), responses)
