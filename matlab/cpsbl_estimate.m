function [H_hat, details] = cpsbl_estimate(varargin)
%CPSBL_ESTIMATE Estimate the channel H from the received pilots Y = sqrt(rho) W H P + E.
%   H_HAT = CPSBL_ESTIMATE(Y, P) takes Y, antennas x N, and the pilots P, users x N, and returns H_HAT,
%   antennas x users. Further axes of Y trail: antennas x N x subcarriers x trials.
%
%   [H_HAT, DETAILS] = CPSBL_ESTIMATE(Y, P, NAME, VALUE, ...) also returns a struct with all that
%   "cpsbl estimate" writes (H_var, noise_var, path_range_m and so on), and nmse if H is given. Names:
%
%     noise_var, noise_cov, rho, W, F, carrier_hz, spacing_m, positions_m, min_range_m, frequencies_hz, H,
%     times_s, at_frequencies_hz, at_times_s, user_positions_m, polarization, wave_speed_m_s, calibration,
%     antenna_noise_var, channel_cov, user_cov
%                          the variables that "cpsbl estimate --help" describes
%     H_ls                 a noisy channel, antennas x users, in place of Y and P, which are then []
%     axes                 the axes of Y or H_ls in their order, such as 'subcarriers,symbols,antennas'
%     method               'auto' by default
%     seed, threads        whole numbers
%     opposite_phase_sign  true for data whose phase is exp(+j k distance)
%     plot                 an .svg file for the angle-range map
%     command              the program; by default the environment variable CPSBL, else the cpsbl that came with
%                          this file, else the installed tool
%     any other            an option of the method, such as 'iterations', 30
%
%   A struct stands for its fields' names and values, Y and P among them: CPSBL_ESTIMATE(CPSBL_SIMULATE()).
%
%   Bad input raises the error cpsbl:invalidInput, and warnings have the identifier cpsbl:warning.
%
%   Example:
%     [H_hat, details] = cpsbl_estimate(Y, P, 'carrier_hz', 28e9, 'method', 'gridless');

    [command, variables, flags] = sort_arguments(varargin, {'method', 'seed', 'threads', 'plot', 'axes'});
    [details, summary] = call_command(command, 'estimate', variables, [{'--json'}, flags]);
    H_hat = details.H_hat;
    nmse = regexp(summary, '"nmse": ([^,n]+)', 'tokens', 'once');
    if ~isempty(nmse)
        details.nmse = str2double(nmse{1});
    end
end
