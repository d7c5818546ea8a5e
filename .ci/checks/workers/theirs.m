function H_hat = theirs(in)
    assert(~isfield(in, 'H'));
    if isfield(in, 'count')
        assert(isa(in.count, 'double') && in.count == 4 && strcmp(in.word, 'a "b"') && islogical(in.on) && in.on);
    end
    for s = 1:size(in.Y, 3)
        H_hat(:, :, s) = in.Y(:, :, s) / in.P;
    end
end
