function program = find_program()
%FIND_PROGRAM The cpsbl to run: the one that CPSBL names, the one beside these functions, or an installed one.
    program = getenv('CPSBL');
    if ~isempty(program)
        return
    end
    if ispc()
        [name, home] = deal('cpsbl.exe', getenv('USERPROFILE'));
    else
        [name, home] = deal('cpsbl', getenv('HOME'));
    end

    % A MATLAB started from the desktop often lacks the folder of .NET tools on its PATH.
    beside = fileparts(fileparts(mfilename('fullpath')));
    candidates = {fullfile(beside, name), fullfile(beside, 'bin', name), fullfile(home, '.dotnet', 'tools', name)};
    found = [candidates(cellfun(@isfile, candidates)), {name}];
    program = found{1};
end
