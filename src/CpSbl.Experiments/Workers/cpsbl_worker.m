function cpsbl_worker()
%CPSBL_WORKER Serve a user's function to a sweep, in MATLAB or Octave. docs/own-methods.md has the protocol.
%   MATLAB cannot read its standard input, so a file named go stands for the line.
    folder = [getenv('CPSBL_EXCHANGE'), filesep()];
    [home, name] = fileparts(getenv('CPSBL_SOURCE'));
    if exist('OCTAVE_VERSION', 'builtin')
        crash_dumps_octave_core(false);
    end
    cd(home);
    served = str2func(name);
    attempt(@() check_function(name), folder);

    waiting = tic();
    while true
        if exist([folder, 'go'], 'file')
            delete([folder, 'go']);
            cd(home);
            attempt(@() answer(served, folder), folder);
            waiting = tic();
        elseif toc(waiting) > 1 && ~isfolder(folder)
            return
        else
            pause(min(0.05, 0.001 + toc(waiting) / 50));
        end
    end
end

function check_function(name)
    % Asking reads the file, and so finds a script or a syntax error.
    if nargin(name) == 0 || nargout(name) == 0
        error('it must take a struct and return an array, as in: function H_hat = %s(in)', name);
    end
end

function answer(served, folder)
    in = load([folder, 'request.mat']);
    if exist('OCTAVE_VERSION', 'builtin')
        rand('state', in.seed);
        randn('state', in.seed + 1);
    else
        rng(in.seed);
    end
    start = tic();
    result = served(in);
    out.seconds = toc(start);
    if ~isstruct(result)
        result = struct('H_hat', {result});
    end
    for name = {'H_hat', 'H', 'H_var', 'path_azimuth_rad', 'path_elevation_rad', 'path_range_m'}
        if isfield(result, name{1})
            value = result.(name{1});
            if ~isnumeric(value) && ~islogical(value)
                error('it returned a %s, and not numbers', class(value));
            end
            out.(name{1}) = full(double(value));
        end
    end
    save([folder, 'answer.mat'], '-v6', '-struct', 'out');
end

function attempt(step, folder)
    try
        step();
    catch fault
        file = fopen([folder, 'error.txt'], 'w', 'n', 'UTF-8');
        fprintf(file, '%s%s', fault.message, place(fault.stack));
        fclose(file);
    end
    fclose(fopen([folder, 'done'], 'w'));
end

function text = place(stack)
    % The last line on the fault's way that is in the user's folder.
    home = fileparts(getenv('CPSBL_SOURCE'));
    text = '';
    for i = numel(stack):-1:1
        [~, name] = fileparts(stack(i).file);
        if strncmp(stack(i).file, home, numel(home)) && ~strcmp(name, 'cpsbl_worker')
            text = sprintf(' (%s.m, line %d)', name, stack(i).line);
        end
    end
end
