function [result, summary] = call_command(command, verb, variables, flags)
%CALL_COMMAND Run "cpsbl VERB" on a struct of VARIABLES, or on none, and load what it writes.
%   SUMMARY is what it prints. Its warnings and errors become ours.
    folder = tempname();
    mkdir(folder);
    cleanup = onCleanup(@() remove(folder));
    source = fullfile(folder, 'input.mat');
    output = fullfile(folder, 'output.mat');
    words = [{command, verb, '--out', output}, flags];
    if isstruct(variables)
        save(source, '-v6', '-struct', 'variables');
        words = [words, {source}];
    end
    [status, summary, messages] = run_program(words, folder);
    report(status, command, strrep(strrep(messages, [source, ': '], ''), [source, ', '], ''));
    result = load(output);
end

function report(status, command, messages)
    chatter = '^(cpsbl: |(estimating|simulating|learning|warning): [^\n]*)';
    fault = strtrim(regexprep(messages, chatter, '', 'lineanchors'));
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
