function H = rayleigh(in)
    H = randn(in.antennas, in.users) + 1i * randn(in.antennas, in.users);
end
