function H_hat = faulty(in)
    calls = fopen('octave-calls', 'a');
    call = ftell(calls);
    fputs(calls, '.');
    fclose(calls);
    H_hat = in.Y / in.P
    if call == 1
        error('singular, alas');
    elseif call == 2
        exit(3);
    end
    pause(1000 * (call == 3));
end
