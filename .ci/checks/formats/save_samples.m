function save_samples()
  % Saves variables of every kind, in each of Octave's formats, in the current folder.
  Y = [1+2i, 3, -0.5i; pi, -1e-300+1e300i, 6];
  plain = struct('Y', Y, 'batch', reshape(1:24, 2, 3, 4) * (1 - 1i), 'one', 0.1, 'single', single([0.1 2]), ...
                 'special', [NaN Inf -Inf], 'flags', [true false], 'flag', true, 'empty', zeros(0, 3), ...
                 'bytes', int8([1 -2; 3 4]), 'long', intmax('int64'), 'inner', struct('x', 2i), 'note', 'a line');
  range = 0:0.1:0.7;
  diagonal = 1i * eye(2, 3);
  permutation = eye(3)(:, [2 3 1]);
  thin = sparse([1 3], [2 2], [1i 2], 3, 4);
  found = find([1 0 1]);
  narrow = single([0.1 2i]);
  cells = {1, 'a'; {[1 2]}, struct('hidden', 1)};
  records = struct('hidden', {1, 2});
  lines = ['abc'; 'def'];
  decoy = sprintf('a\n# name: hidden\n# type: scalar\n1');
  names = {'plain', 'cells', 'range', 'records', 'diagonal', 'lines', 'permutation', 'decoy', 'thin', 'found', ...
           'narrow'};
  captured = @(x) x + range;
  named = @sin;

  save('-text', 'octave.txt', 'captured', 'named', names{:});
  save('-v6', 'octave-v6.mat', names{:});
  % Octave overstates the length of a variable like this one.
  tiny = ['ab'; 'cd'];
  save('-v7', 'octave-v7.mat', 'tiny', names{:});
  save('-v4', 'octave-v4.mat', 'Y');
  % Octave cannot write complex singles in this format.
  save('-hdf5', 'octave.h5', names{~strcmp(names, 'narrow')});
  csvwrite('Y.csv', Y, 'precision', 17);
  Y = real(Y);
  save('-ascii', '-double', 'Y.txt', 'Y');
end
