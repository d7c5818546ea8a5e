function answer = ispc()
% Only cpsbl's own functions are deceived, since Octave's must go on with this machine's paths.
    callers = dbstack(1);
    answer = any(strcmp(callers(1).name, {'find_program', 'run_program'}));
end
