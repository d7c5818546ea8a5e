function [status, output, messages] = run_program(words, folder)
%RUN_PROGRAM Run a program with exactly these words, whatever the shell, keeping its files in FOLDER.
%   STATUS is 127 if the program could not be started. What a shell's start-up files print is left out.
    output_file = fullfile(folder, 'output.txt');
    message_file = fullfile(folder, 'messages.txt');
    if ispc()
        % cmd strips the first and last quotes from a line that starts with one.
        line = ['@', command_line(@quote_for_cmd, words, output_file, message_file)];
    else
        % MATLAB hands the line to $SHELL, which may be tcsh or fish, so only a script's name passes through that.
        script = fullfile(folder, 'run.sh');
        write_text(script, [without_matlab_libraries(), command_line(@quote_for_sh, words, output_file, message_file)]);
        line = ['/bin/sh ', regexprep(script, '([ -,:-@\[-\^`{-~])', '\\$1')];
    end
    [status, chatter] = system(line);
    if ~isfile(message_file)
        error('cpsbl:failed', 'The shell could not run %s: %s', words{1}, chatter);
    end
    output = fileread(output_file);
    messages = fileread(message_file);

    % For a missing program cmd ends with 9009, or with 1 and a message in the user's language.
    if status == 126 || status == 9009 || (ispc() && status == 1 && isempty(strfind(messages, 'cpsbl: ')))
        status = 127;
    end
end

function line = command_line(quote, words, output_file, message_file)
    line = [strjoin(cellfun(quote, words, 'UniformOutput', false), ' '), ...
            ' >', quote(output_file), ' 2>', quote(message_file)];
end

function quoted = quote_for_sh(word)
    quoted = ['''', strrep(word, '''', '''\'''''), ''''];
end

function quoted = quote_for_cmd(word)
    % Backslashes count double before a quote, and cmd expands %NAME% even within quotes.
    pieces = regexprep(regexp(word, '%', 'split'), {'(\\+)("|$)', '"'}, {'$1$1$2', '""'});
    quoted = ['"', strjoin(pieces, '"^%"'), '"'];
end

function lines = without_matlab_libraries()
    % MATLAB puts its own, older C++ library first on the loader's paths. The user's entries stay.
    own = strcat(matlabroot(), {'/bin/', '/extern/', '/runtime/', '/sys/'});
    lines = '';
    for name = {'LD_LIBRARY_PATH', 'LD_PRELOAD'}
        entries = strsplit(getenv(name{1}), ':');
        is_own = cellfun(@(entry) any(startsWith(entry, own)), entries);
        if any(is_own)
            kept = quote_for_sh(strjoin(entries(~is_own), ':'));
            lines = [lines, 'export ', name{1}, '=', kept, newline()]; %#ok<AGROW>
        end
    end
end

function write_text(path, text)
    file = fopen(path, 'w', 'n', 'UTF-8');
    fprintf(file, '%s\n', text);
    fclose(file);
end
