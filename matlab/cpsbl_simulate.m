function scene = cpsbl_simulate(varargin)
%CPSBL_SIMULATE Draw channels from a scenario, and observe them through pilots and noise.
%   SCENE = CPSBL_SIMULATE(NAME, VALUE, ...) returns a struct with Y, P, the true H, and the receiver's variables,
%   such as noise_var and carrier_hz. Further axes trail: antennas x N x subcarriers x trials. Names:
%
%     trials     draws a batch, whose trials share one P and one W
%     seed       fixes every draw
%     command    the program, as for CPSBL_ESTIMATE
%     any other  a flag of "cpsbl simulate --help", with underscores: 'snr_db', 0, 'model', 'cdl-c'
%
%   With no names it is the standard setting. Bad input raises the error cpsbl:invalidInput.
%
%   Example:
%     scene = cpsbl_simulate('antennas', 128, 'snr_db', 0, 'trials', 10);
%     [H_hat, details] = cpsbl_estimate(scene);

    pairs = named_values(varargin);
    command = find_program();
    flags = {};
    for i = 1:2:numel(pairs)
        [name, text] = deal(lower(pairs{i}), as_text(pairs{i + 1}, pairs{i}));
        if strcmp(name, 'command')
            command = text;
        else
            flags = [flags, {['--', strrep(name, '_', '-'), '=', text]}]; %#ok<AGROW>
        end
    end
    scene = call_command(command, 'simulate', [], flags);
end
