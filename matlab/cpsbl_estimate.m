function [H_hat, details] = cpsbl_estimate(Y, P, varargin)
%CPSBL_ESTIMATE Estimate the channel H from the received pilots Y = sqrt(rho) W H P + E.
%   H_HAT = CPSBL_ESTIMATE(Y, P) takes Y, antennas x N, and the pilots P, users x N, and returns H_HAT,
%   antennas x users. Further axes of Y trail: antennas x N x subcarriers x trials.
%
%   [H_HAT, DETAILS] = CPSBL_ESTIMATE(Y, P, NAME, VALUE, ...) also returns a struct with all that
%   "cpsbl estimate" writes (H_var, noise_var, path_range_m and so on), and nmse if H is given. Names:
%
%     noise_var, noise_cov, rho, W, F, carrier_hz, spacing_m, positions_m, min_range_m, frequencies_hz, H,
%     times_s, at_frequencies_hz, at_times_s, user_positions_m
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
%   Bad input raises the error cpsbl:invalidInput, and warnings have the identifier cpsbl:warning.
%
%   Example:
%     [H_hat, details] = cpsbl_estimate(Y, P, 'carrier_hz', 28e9, 'method', 'gridless');

    if nargin < 2 || mod(numel(varargin), 2) ~= 0
        error('cpsbl:invalidInput', 'Give Y, P and then pairs of a name and a value.');
    end
    [command, variables, flags] = sort_arguments([{'Y', Y, 'P', P}, varargin]);

    folder = tempname();
    mkdir(folder);
    source = fullfile(folder, 'input.mat');
    result = fullfile(folder, 'estimate.mat');
    cleanup = onCleanup(@() remove(folder));
    save(source, '-v6', '-struct', 'variables');

    words = [{command, 'estimate', source, '--json', '--out', result}, flags];
    [status, summary, messages] = run_program(words, folder);
    report(status, command, strrep(strrep(messages, [source, ': '], ''), [source, ', '], ''));

    details = load(result);
    H_hat = details.H_hat;
    nmse = regexp(summary, '"nmse": ([^,n]+)', 'tokens', 'once');
    if ~isempty(nmse)
        details.nmse = str2double(nmse{1});
    end
end

function [command, variables, flags] = sort_arguments(pairs)
    known = {'Y', 'P', 'noise_var', 'noise_cov', 'rho', 'W', 'F', 'carrier_hz', 'spacing_m', 'positions_m', ...
             'min_range_m', 'frequencies_hz', 'H', 'times_s', 'at_frequencies_hz', 'at_times_s', 'H_ls', ...
             'user_positions_m'};
    command = find_program();
    variables = struct();
    flags = {};
    for i = 1:2:numel(pairs)
        name = as_text(pairs{i}, 'Each name');
        value = pairs{i + 1};
        if any(strcmpi(name, known))
            if ~isnumeric(value) && ~islogical(value)
                error('cpsbl:invalidInput', '%s is of class %s, but must hold numbers.', name, class(value));
            end
            name = known{strcmpi(name, known)};
            variables.(name) = value;
            % The command forgives these in a saved workspace, unless they are named.
            if ~isempty(value) && any(strcmp(name, {'times_s', 'at_frequencies_hz', 'at_times_s', 'user_positions_m'}))
                flags = [flags, {'--var', [name, '=', name]}]; %#ok<AGROW>
            end
        elseif strcmpi(name, 'command')
            command = as_text(value, name);
        elseif any(strcmpi(name, {'method', 'seed', 'threads', 'plot', 'axes'}))
            flags = [flags, {['--', lower(name), '=', as_text(value, name)]}]; %#ok<AGROW>
        elseif isnumeric(value) && ~isscalar(value)
            error('cpsbl:invalidInput', 'There is no variable ''%s''. Choose from: %s.', name, strjoin(known, ', '));
        elseif ~strcmpi(name, 'opposite_phase_sign')
            flags = [flags, {'--option', [name, '=', as_text(value, name)]}]; %#ok<AGROW>
        elseif value
            flags = [flags, {'--opposite-phase-sign'}]; %#ok<AGROW>
        end
    end
    if isfield(variables, 'H_ls') && ~isempty(variables.H_ls)
        pilots = {'Y', 'P'};
        variables = rmfield(variables, pilots([isempty(variables.Y), isempty(variables.P)]));
    end
end

function text = as_text(value, name)
    if ischar(value) || isa(value, 'string')
        text = char(value);
    elseif ~isscalar(value) || ~(isnumeric(value) || islogical(value)) || ~isreal(value)
        error('cpsbl:invalidInput', '%s must be text or one real number.', name);
    elseif value == fix(value)
        text = sprintf('%d', value);
    else
        text = sprintf('%.17g', value);
    end
end

function report(status, command, messages)
    fault = strtrim(regexprep(messages, '^(cpsbl: |(estimating|warning): [^\n]*)', '', 'lineanchors'));
    % Mends that need a flag of the command are of no use here.
    fault = regexprep(fault, {' If ''\w+'' is something else.*', 'give --batch-axes leading'}, ...
                      {'', 'move its batch axes to the end'});
    if status == 2
        error('cpsbl:invalidInput', '%s', fault);
    elseif status == 127
        error('cpsbl:notInstalled', ...
              'Cannot run %s. Install cpsbl, or give its path as ''command''. The system said: %s', command, fault);
    elseif status ~= 0
        error('cpsbl:failed', '%s', ['cpsbl ended with status ', num2str(status), ': ', fault]);
    end
    for found = regexp(messages, '^warning: ([^\r\n]*)', 'tokens', 'lineanchors')
        warning('cpsbl:warning', '%s', found{1}{1});
    end
end

function remove(folder)
    if exist('OCTAVE_VERSION', 'builtin')
        confirm_recursive_rmdir(false, 'local');
    end
    [~] = rmdir(folder, 's');
end
