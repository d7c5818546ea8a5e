function [H_hat, details] = cpsbl_estimate(Y, P, varargin)
%CPSBL_ESTIMATE Estimate the channel H from the received pilots Y = sqrt(rho) W H P + E.
%   H_HAT = CPSBL_ESTIMATE(Y, P) takes Y, antennas x N, and the pilots P, users x N, and returns H_HAT,
%   antennas x users. Further axes of Y trail: antennas x N x subcarriers x trials.
%
%   [H_HAT, DETAILS] = CPSBL_ESTIMATE(Y, P, NAME, VALUE, ...) also returns a struct with all that
%   "cpsbl estimate" writes (H_var, noise_var, path_range_m and so on), and nmse if H is given. Names:
%
%     noise_var, noise_cov, rho, W, F, carrier_hz, spacing_m, positions_m, min_range_m, frequencies_hz, H
%                          the variables that "cpsbl estimate --help" describes
%     method               'auto' by default
%     seed, threads        whole numbers
%     opposite_phase_sign  true for data whose phase is exp(+j k distance)
%     plot                 an .svg file for the angle-range map
%     command              the program; by default the environment variable CPSBL, or else the installed tool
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
    messages = fullfile(folder, 'messages.txt');
    cleanup = onCleanup(@() remove(folder));
    save(source, '-v6', '-struct', 'variables');

    words = cellfun(@quote, [{command, 'estimate', source, '--json', '--out', result}, flags], 'UniformOutput', false);
    [status, summary] = system([strjoin(words, ' '), ' 2>', quote(messages)]);
    report(status, command, strrep(strrep(fileread(messages), [source, ': '], ''), [source, ', '], ''));

    details = load(result);
    H_hat = details.H_hat;
    nmse = regexp(summary, '"nmse": ([^,n]+)', 'tokens', 'once');
    if ~isempty(nmse)
        details.nmse = str2double(nmse{1});
    end
end

function [command, variables, flags] = sort_arguments(pairs)
    known = {'Y', 'P', 'noise_var', 'noise_cov', 'rho', 'W', 'F', 'carrier_hz', 'spacing_m', 'positions_m', ...
             'min_range_m', 'frequencies_hz', 'H'};
    command = default_command();
    variables = struct();
    flags = {};
    for i = 1:2:numel(pairs)
        name = as_text(pairs{i}, 'Each name');
        value = pairs{i + 1};
        if any(strcmpi(name, known))
            if ~isnumeric(value) && ~islogical(value)
                error('cpsbl:invalidInput', '%s is of class %s, but must hold numbers.', name, class(value));
            end
            variables.(known{strcmpi(name, known)}) = value;
        elseif strcmpi(name, 'command')
            command = as_text(value, name);
        elseif any(strcmpi(name, {'method', 'seed', 'threads', 'plot'}))
            flags = [flags, {['--', lower(name), '=', as_text(value, name)]}]; %#ok<AGROW>
        elseif isnumeric(value) && ~isscalar(value)
            error('cpsbl:invalidInput', 'There is no variable ''%s''. Choose from: %s.', name, strjoin(known, ', '));
        elseif ~strcmpi(name, 'opposite_phase_sign')
            flags = [flags, {'--option', [name, '=', as_text(value, name)]}]; %#ok<AGROW>
        elseif value
            flags = [flags, {'--opposite-phase-sign'}]; %#ok<AGROW>
        end
    end
end

function command = default_command()
    % A MATLAB started from the desktop often lacks the folder of .NET tools on its PATH.
    installed = fullfile(getenv('HOME'), '.dotnet', 'tools', 'cpsbl');
    command = getenv('CPSBL');
    if isempty(command) && exist(installed, 'file') == 2
        command = installed;
    elseif isempty(command)
        command = 'cpsbl';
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

function quoted = quote(word)
    if ispc()
        quoted = ['"', strrep(word, '"', '""'), '"'];
    else
        quoted = ['''', strrep(word, '''', '''\'''''), ''''];
    end
end

function report(status, command, messages)
    fault = strtrim(regexprep(messages, '^(cpsbl: |(estimating|warning): [^\n]*)', '', 'lineanchors'));
    % Mends that need a flag of the command are of no use here.
    fault = regexprep(fault, {' If ''\w'' is something else.*', 'give --batch-axes leading'}, ...
                      {'', 'move its batch axes to the end'});
    if status == 2
        error('cpsbl:invalidInput', '%s', fault);
    elseif any(status == [126, 127, 9009])
        error('cpsbl:notInstalled', ...
              'Cannot run %s. Install the tool CpSbl.Cli, or give its path as ''command''.', command);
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
