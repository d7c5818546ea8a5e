function [site, summary] = cpsbl_learn(varargin)
%CPSBL_LEARN Calibrate an array, and learn what its channels share, from a batch of noisy pilots.
%   SITE = CPSBL_LEARN(Y, P, NAME, VALUE, ...) takes the arguments of CPSBL_ESTIMATE, with at least 8 items along the
%   last axis of Y. SITE is a struct of those of calibration, antenna_noise_var, channel_cov and user_cov that helped on
%   held-out items. H is never used. Further names:
%
%     source_m  x, y and z of the strongest path of the first item's first user. It fixes the angles and ranges that
%               a blind calibration leaves open.
%     plot      an .svg file for each chain's gain, phase and noise
%
%   [SITE, SUMMARY] = CPSBL_LEARN(...) also returns the text that "cpsbl learn" prints.
%
%   Example:
%     site = cpsbl_learn(Y, P, 'carrier_hz', 28e9);
%     H_hat = cpsbl_estimate(Y, P, 'carrier_hz', 28e9, site);

    [command, variables, flags] = sort_arguments(varargin, {'seed', 'threads', 'plot', 'axes', 'source_m'});
    option = find(strcmp(flags, '--option'), 1);
    if ~isempty(option)
        error('cpsbl:invalidInput', 'cpsbl_learn has no name ''%s''.', strtok(flags{option + 1}, '='));
    end
    [site, summary] = call_command(command, 'learn', variables, flags);
    site = rmfield(site, {'format_version', 'learnt_items', 'learnt_gain_db'});
    summary = regexprep(summary, '^wrote[^\n]*\n', '', 'lineanchors');
end
