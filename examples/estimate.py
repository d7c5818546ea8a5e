"""Estimates one user's near-field channel from noisy pilots, and locates its source."""

import numpy as np

import cpsbl

carrier_hz = 28e9
wavelength = 3e8 / carrier_hz
y = (np.arange(256) - 127.5) * wavelength / 2  # 256 antennas along the y axis
angle = np.radians(20)
distance = np.hypot(15 * np.cos(angle), 15 * np.sin(angle) - y)  # a source 15 m away
H = np.exp(-2j * np.pi * distance / wavelength).reshape(256, 1)  # antennas x users
P = np.ones((1, 8))  # users x pilot symbols
random = np.random.default_rng(1)
Y = H @ P + (random.normal(size=(256, 8)) + 1j * random.normal(size=(256, 8))) / np.sqrt(2)  # 0 dB

estimate = cpsbl.estimate(Y, P, carrier_hz=carrier_hz)

print(f"NMSE {20 * np.log10(np.linalg.norm(estimate.H_hat - H) / np.linalg.norm(H)):.1f} dB")
if estimate.path_azimuth_rad is not None and estimate.path_range_m is not None:
    print(f"source at {np.degrees(estimate.path_azimuth_rad[0, 0]):.1f} degrees, {estimate.path_range_m[0, 0]:.1f} m")
