function text = as_text(value, name)
%AS_TEXT A value as the command takes it. NAME is for the error.
    if ischar(value) || isa(value, 'string')
        text = char(value);
    elseif ~isscalar(value) || ~(isnumeric(value) || islogical(value)) || ~isreal(value)
        error('cpsbl:invalidInput', '%s must be text or one real number.', name);
    elseif value == fix(value)
        text = sprintf('%d', value);
    else
        text = sprintf('%.17g', value);
    end
end
