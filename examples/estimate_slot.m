% Estimates a moving channel on every element of an OFDM slot, whose grids are laid out as for nrChannelEstimate.
% Runs in MATLAB and Octave, and needs no toolbox.
addpath(fullfile(fileparts(mfilename('fullpath')), '..', 'matlab'));

S = 120; N = 14; M = 16; K = 2;                       % subcarriers, symbols, antennas, ports
f = 3.5e9 + ((0:S-1)' - S/2) * 30e3;
t = (0:N-1) * 0.5e-3 / N;
qpsk = @(varargin) exp(1i * pi * (randi(4, varargin{:}) / 2 + 0.25));

% One path for each port, from its own angle, with its own delay and Doppler shift.
degrees = [20, -35]; delay_s = [150e-9, 400e-9]; doppler_hz = [300, -120];
H = zeros(S, N, M, K);
for k = 1:K
    wave = reshape(exp(1i * pi * (0:M-1) * sind(degrees(k))), 1, 1, M);
    H(:, :, :, k) = exp(-2i * pi * f * delay_s(k)) .* exp(2i * pi * doppler_hz(k) * t) .* wave;
end

% In symbols 3 and 12, the ports share every other subcarrier under the cover codes ++ and +-.
refGrid = zeros(S, N, K);
refGrid(1:2:S, [3, 12], :) = qpsk(S/2, 2) .* cat(3, ones(S/2, 1), (-1) .^ (0:S/2-1)');
txGrid = refGrid + qpsk(S, N, K) .* ~any(refGrid, 3);  % data on all other elements
rxGrid = sum(H .* reshape(txGrid, S, N, 1, K), 4) + sqrt(0.1 / 2) * (randn(S, N, M) + 1i * randn(S, N, M));

[H_hat, details] = cpsbl_estimate(rxGrid, refGrid, 'axes', 'subcarriers,symbols,antennas', ...
                                  'frequencies_hz', f, 'times_s', t);

fprintf('H_hat is %d x %d x %d x %d, with an NMSE of %.1f dB\n', ...
        size(H_hat), 20 * log10(norm(H_hat(:) - H(:)) / norm(H(:))));
fprintf('port 1: %.0f degrees, %.0f ns, %.0f Hz\n', ...
        rad2deg(details.path_azimuth_rad(1)), 1e9 * details.path_delay_s(1), details.path_doppler_hz(1));
