function check_on_windows()
% Runs cpsbl_estimate as on Windows: ispc says so, and system hands its line to Wine's cmd.
    warning('off', 'Octave:shadowed-function');
    addpath(fullfile(fileparts(mfilename('fullpath')), 'windows'));

    picture = fullfile(pwd(), 'a map & (more).svg');
    H_hat = cpsbl_estimate([2; 4], 2, 'noise_var', 1, 'method', 'ls', 'plot', picture);
    assert(H_hat, [1; 2], 1e-12);
    assert(isfile(picture));

    % Wine's cmd treats a caret between quoted parts unlike Windows', so the escape of % goes untested.
    awkward = 'a "b" & ^c\';
    assert(~isempty(strfind(fault_of('method', awkward).message, ['''', awkward, ''''])));
    assert(fault_of('command', fullfile(pwd(), 'absent.exe')).identifier, 'cpsbl:notInstalled');
end

function fault = fault_of(varargin)
    try
        cpsbl_estimate([2; 4], 2, 'noise_var', 1, varargin{:});
    catch fault
        disp(fault.message);
        return
    end
    error('Nothing was refused.');
end
