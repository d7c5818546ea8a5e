function [command, variables, flags] = sort_arguments(given, flag_names)
%SORT_ARGUMENTS Part Y, P and the names after them into the program, the variables for its file, and its flags.
%   FLAG_NAMES are the flags that take a value. A name that is nothing else is an option of the method.
    if ~isempty(given) && isstruct(given{1})
        pairs = named_values([{'Y', [], 'P', []}, given]);
    elseif numel(given) > 1
        pairs = named_values([{'Y'}, given(1), {'P'}, given(2:end)]);
    else
        error('cpsbl:invalidInput', 'Give Y, P and then pairs of a name and a value.');
    end
    % The command forgives these in a saved workspace, unless they are named.
    forgiven = {'times_s', 'at_frequencies_hz', 'at_times_s', 'user_positions_m', 'polarization', 'wave_speed_m_s', ...
                'calibration', 'antenna_noise_var', 'channel_cov', 'user_cov'};
    known = [{'Y', 'P', 'noise_var', 'noise_cov', 'rho', 'W', 'F', 'carrier_hz', 'spacing_m', 'positions_m', ...
              'min_range_m', 'frequencies_hz', 'H', 'H_ls'}, forgiven];
    command = find_program();
    variables = struct();
    flags = {};
    for i = 1:2:numel(pairs)
        name = pairs{i};
        value = pairs{i + 1};
        if any(strcmpi(name, known))
            if ~isnumeric(value) && ~islogical(value)
                error('cpsbl:invalidInput', '%s is of class %s, but must hold numbers.', name, class(value));
            end
            name = known{strcmpi(name, known)};
            variables.(name) = value;
            if ~isempty(value) && any(strcmp(name, forgiven))
                flags = [flags, {'--var', [name, '=', name]}]; %#ok<AGROW>
            end
        elseif strcmpi(name, 'command')
            command = as_text(value, name);
        elseif any(strcmpi(name, flag_names))
            if strcmpi(name, 'source_m') && isnumeric(value)
                value = strjoin(arrayfun(@(x) as_text(x, name), value(:).', 'UniformOutput', false), ',');
            end
            flags = [flags, {['--', strrep(lower(name), '_', '-'), '=', as_text(value, name)]}]; %#ok<AGROW>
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
