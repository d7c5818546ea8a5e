function [status, output] = system(line)
% Hands a line to Wine's cmd, as typed at its prompt. This machine's root is its drive Z.
    typed = [tempname(), '.txt'];
    file = fopen(typed, 'w');
    fprintf(file, '%s\r\nexit %%ERRORLEVEL%%\r\n', strrep(strrep(line, '"/', '"Z:/'), '=/', '=Z:/'));
    fclose(file);
    [status, output] = builtin('system', [getenv('WINE'), ' cmd < ', typed]);
    delete(typed);

    % Linux keeps only the last byte of cmd's status for a missing program.
    if status == mod(9009, 256)
        status = 9009;
    end
end
