#!/bin/bash
# MATLAB runs commands in the user's own shell, and with its own libraries. Octave does neither, so it is made to.
source "$(dirname "$0")/shared/check.sh"
export TMPDIR="$work/it's (100%) a \"folder\" \$HOME!x"
mkdir "$TMPDIR" "$work/shell"

cat >"$work/shell/system.m" <<'OCTAVE'
function [status, output] = system(line)
    setenv('LINE', line);
    [status, output] = builtin('system', '"$SHELL" -c "$LINE"');
end
OCTAVE

octave() { octave-cli --norc --no-history --quiet --path matlab --path matlab/tests "$@"; }

works_under() {
    echo 'echo a greeting from the start-up file' >"$work/.tcshrc"
    HOME=$work SHELL=$(command -v "$1") octave --path "$work/shell" --eval check_cpsbl_estimate
}

hides_matlab_libraries() {
    printf '#!/bin/sh\necho "$LD_LIBRARY_PATH" >"%s"\nexec "%s" "$@"\n' "$work/seen" "$CPSBL" >"$work/spy"
    chmod +x "$work/spy"
    CPSBL=$work/spy octave --eval "setenv('LD_LIBRARY_PATH', [matlabroot(), '/sys/os/glnxa64:/opt/mine']);
        cpsbl_estimate([2; 4], 2, 'noise_var', 1, 'method', 'ls');" && grep -x /opt/mine "$work/seen"
}

check "cpsbl_estimate works under tcsh" works_under tcsh
check "cpsbl_estimate passes on the user's libraries, and not MATLAB's" hides_matlab_libraries
exit $status
