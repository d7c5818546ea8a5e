% Estimates one user's near-field channel from noisy pilots, and locates its source. Runs in MATLAB and Octave.
addpath(fullfile(fileparts(mfilename('fullpath')), '..', 'matlab'));

carrier_hz = 28e9;
wavelength = 3e8 / carrier_hz;
y = ((0:255)' - 127.5) * wavelength / 2;              % 256 antennas along the y axis
distance = hypot(15 * cosd(20), 15 * sind(20) - y);   % a source 15 m away, at 20 degrees
H = exp(-2i * pi * distance / wavelength);            % antennas x users
P = ones(1, 8);                                       % users x pilot symbols
Y = H * P + (randn(256, 8) + 1i * randn(256, 8)) / sqrt(2);   % 0 dB

[H_hat, details] = cpsbl_estimate(Y, P, 'carrier_hz', carrier_hz);

fprintf('NMSE %.1f dB\n', 20 * log10(norm(H_hat - H) / norm(H)));
fprintf('source at %.1f degrees, %.1f m\n', rad2deg(details.path_azimuth_rad(1)), details.path_range_m(1));
