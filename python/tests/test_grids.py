"""Resource grids through the installed package. The channel is linear in frequency and time, so ``ls`` is exact."""

from __future__ import annotations

import unittest
from typing import Any

import numpy as np
from numpy.typing import NDArray

import cpsbl

S, N, M = 12, 4, 3
FREQUENCIES, TIMES = 1e9 + 3e4 * np.arange(S), 1e-4 * np.arange(N)


def channel(subcarriers: NDArray[Any], symbols: NDArray[Any]) -> NDArray[np.complex128]:
    """Subcarriers x symbols x antennas x one user."""
    s, n, m, _ = np.ix_(subcarriers, symbols, np.arange(M), np.arange(1))
    return np.asarray(1 + m + 0.02j * s + 0.05 * n * m)


class GridTests(unittest.TestCase):
    def setUp(self) -> None:
        self.H = channel(np.arange(S), np.arange(N))
        self.P = np.zeros((S, N, 1), complex)
        self.P[::2, [0, N - 1]] = 1j
        self.Y = self.H[..., 0] * np.where(self.P == 0, 7, self.P)
        self.grid: dict[str, Any] = {"frequencies_hz": FREQUENCIES, "times_s": TIMES, "method": "ls"}

    def test_the_outputs_follow_the_axes(self) -> None:
        plain = cpsbl.estimate(self.Y.swapaxes(1, 2), self.P.swapaxes(1, 2), H=self.H, **self.grid)
        named = cpsbl.estimate(self.Y.T, self.P.T, axes=["antennas", "symbols", "subcarriers"], **self.grid)
        np.testing.assert_allclose(plain.H_hat[:-1], self.H[:-1])
        np.testing.assert_allclose(named.H_hat, plain.H_hat.transpose(2, 3, 1, 0))
        np.testing.assert_array_equal(np.asarray(plain.times_s), TIMES)
        np.testing.assert_array_equal(np.flatnonzero(np.asarray(plain.junk_subcarriers)), [])

    def test_the_estimate_is_given_where_it_is_wanted_and_gaps_are_counted(self) -> None:
        self.Y[4, 0, 1] = np.nan
        estimate = cpsbl.estimate(
            self.Y, self.P, axes="subcarriers,symbols,antennas", at_frequencies_hz=FREQUENCIES[[1, 7]],
            at_times_s=[1.5e-4], **self.grid)
        np.testing.assert_allclose(estimate.H_hat, channel(np.array([1, 7]), np.array([1.5])))
        self.assertEqual((estimate.nan_entries, estimate.zero_antennas, estimate.zero_subcarriers), (1, 0, 0))

    def test_a_noisy_channel_needs_neither_Y_nor_P(self) -> None:
        still = self.H[:, 0]
        np.testing.assert_allclose(cpsbl.estimate(H_ls=still, frequencies_hz=FREQUENCIES, method="ls").H_hat, still)
        self.assertRaisesRegex(cpsbl.InvalidInputError, "Y is missing", cpsbl.estimate)

    def test_messages_speak_of_keywords_and_nothing_given_is_left_out(self) -> None:
        with self.assertRaisesRegex(cpsbl.InvalidInputError, 'axes="antennas,symbols,iq"'):
            cpsbl.estimate(np.ones((M, N, 2), np.int16), np.ones((1, N)))
        with self.assertRaisesRegex(cpsbl.InvalidInputError, "times_s is a vector of 2"):
            cpsbl.estimate(np.ones((M, N)), np.ones((1, N)), times_s=[0, 1])
        with self.assertRaisesRegex(cpsbl.InvalidInputError, "user_positions_m is 3 x 2.*transpose"):
            cpsbl.estimate(np.ones((M, 2)), np.eye(2), user_positions_m=np.eye(3, 2))
        with self.assertRaisesRegex(cpsbl.InvalidInputError, "^axes is 'rows'"):
            cpsbl.estimate(np.ones(M), 1, axes="rows")
