function check_cpsbl_estimate()
% Raises an error unless cpsbl_estimate behaves. The environment variable CPSBL names the command.
    H = reshape(exp(1i * (1:48) .^ 2), 8, 2, 3);
    P = [1, 1, 1, 1; 1, 1i, -1, -1i];
    Y = cat(3, H(:, :, 1) * P, H(:, :, 2) * P, H(:, :, 3) * P);

    [H_hat, details] = cpsbl_estimate(2 * Y, single(P), 'Method', 'ls', 'rho', 4, 'noise_var', [1, 2, 3], 'H', 2 * H);
    assert(isequal(size(H_hat), size(H)) && norm(H_hat(:) - H(:)) < 1e-9, 'a batch trails');
    assert(isequal(details.noise_var, [1, 2, 3]) && abs(details.nmse - 0.25) < 1e-9, 'details come back');

    wave = exp(1i * pi * (0:31)' * sind(30));
    picture = fullfile(tempdir(), 'the "map" of it''s.svg');
    [~, details] = cpsbl_estimate(wave + 0.5, 1, 'noise_var', 1e-3, 'method', 'gridless', 'max_paths', 1, ...
                                  'opposite_phase_sign', true, 'seed', 2 ^ 40, 'plot', picture);
    assert(details.path_count == 1 && abs(rad2deg(details.path_azimuth_rad) + 30) < 0.5, 'options and flags pass');
    assert(~isempty(strfind(fileread(picture), '<svg')), 'the plot is written');

    H_hat = cpsbl_estimate([], [], 'H_ls', H(:, :, 1).', 'axes', 'users,antennas', 'noise_var', 1, 'method', 'ls');
    assert(isequal(size(H_hat), [2, 8]) && norm(H_hat - H(:, :, 1).') < 1e-9, 'H_ls stands for Y and P, in its axes');

    % One path that turns a tenth of a turn each millisecond and each megahertz, wanted later and higher up.
    channel = @(ms, mhz) wave .* exp(0.2i * pi * (ms - reshape(mhz, 1, 1, [])));
    H_hat = cpsbl_estimate(channel(0:7, 0:7), ones(1, 8), 'noise_var', 1e-3, 'carrier_hz', 28e9, ...
                           'times_s', (0:7) * 1e-3, 'frequencies_hz', 28e9 + (0:7) * 1e6, ...
                           'at_times_s', [8, 9] * 1e-3, 'at_frequencies_hz', 28e9 + [1.5, 2.5, 8] * 1e6);
    wanted = channel([8, 9], [1.5, 2.5, 8]);
    assert(isequal(size(H_hat), [32, 1, 2, 3]) && norm(H_hat(:) - wanted(:)) < 0.1 * norm(wanted(:)), 'a grid passes');

    scene = cpsbl_simulate('antennas', 8, 'users', 2, 'snr_db', 0, 'trials', 50, 'unit_power', true);
    [~, details] = cpsbl_estimate(scene, 'method', 'ls');
    assert(isequal(size(scene.H), [8, 2, 50]) && abs(20 * details.nmse - 1) < 0.2, 'a simulated scene is estimated');

    scene = cpsbl_simulate('antennas', 16, 'users', 2, 'paths', 1, 'trials', 12, 'chain_phase_deg', 15);
    [site, summary] = cpsbl_learn(scene);
    [~, before] = cpsbl_estimate(scene, 'method', 'gridless');
    [~, after] = cpsbl_estimate(scene, site, 'method', 'gridless');
    assert(after.nmse < before.nmse / 2 && ~isempty(strfind(summary, 'degrees')), 'what is learnt helps');

    lastwarn('');
    evalc('cpsbl_estimate(Y, ones(2, 4), ''method'', ''ls'');');
    assert(~isempty(strfind(lastwarn(), 'cannot be told apart')), 'warnings pass');

    refuses('cpsbl:invalidInput', '^P is 4 x 2.*transpose of P would fit', Y(:, :, 1), P.');
    refuses('cpsbl:invalidInput', 'no method ''%s; \$\(x\)''', Y, P, 'method', '%s; $(x)');
    refuses('cpsbl:invalidInput', 'no variable ''positions''.*positions_m', Y, P, 'positions', ones(8, 3));
    refuses('cpsbl:invalidInput', 'Did you mean .carrier_hz', Y, P, 'fc', 28e9);
    refuses('cpsbl:invalidInput', 'transpose of H would fit.$', Y(:, :, 1), P, 'H', H(:, :, 1).');
    refuses('cpsbl:invalidInput', 'move its batch axes to the end', permute(Y, [3, 1, 2]), P);
    refuses('cpsbl:invalidInput', 'Y is of class cell', {Y}, P);
    refuses('cpsbl:notInstalled', 'Install', Y, P, 'command', fullfile(tempdir(), 'absent'));
end

function refuses(identifier, pattern, varargin)
    try
        cpsbl_estimate(varargin{:});
    catch fault
        assert(strcmp(fault.identifier, identifier) && ~isempty(regexp(fault.message, pattern, 'once')), ...
               '%s', fault.message);
        return
    end
    error('Nothing was refused, where "%s" was expected.', pattern);
end
