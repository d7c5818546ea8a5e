function pairs = named_values(given)
%NAMED_VALUES Arguments as pairs of a name and a value. A struct in a name's place stands for its fields.
    pairs = {};
    while ~isempty(given)
        if isstruct(given{1}) && isscalar(given{1})
            fields = [fieldnames(given{1}), struct2cell(given{1})].';
            [pairs, given] = deal([pairs, fields(:).'], given(2:end));
        elseif numel(given) > 1
            [pairs, given] = deal([pairs, {as_text(given{1}, 'Each name')}, given(2)], given(3:end));
        else
            error('cpsbl:invalidInput', 'The last name has no value; give pairs of a name and a value.');
        end
    end
end
