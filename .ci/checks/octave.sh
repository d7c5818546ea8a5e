#!/bin/bash
# Runs cpsbl_estimate.m in Octave, with the command and the temporary files in a folder of an awkward name.
source "$(dirname "$0")/shared/check.sh"
export TMPDIR="$work/it's a \"folder\" \$HOME"
mkdir "$TMPDIR"
ln -s "$(realpath "$(command -v "$CPSBL")")" "$TMPDIR/cp sbl"
export CPSBL="$TMPDIR/cp sbl"

octave() { octave-cli --norc --no-history --quiet "$@"; }

leaves_nothing() { ! ls -d "$TMPDIR"/oct-*; }

check "cpsbl_estimate passes arrays, options, warnings and errors" \
    octave --path matlab --path matlab/tests --eval check_cpsbl_estimate
check "the Octave example runs" prints 'source at (19|20)\.' octave examples/estimate.m
check "the example of a slot runs" prints 'port 1: 20 degrees, 1[45][0-9] ns, [23][0-9][0-9] Hz' \
    octave examples/estimate_slot.m
check "cpsbl_estimate leaves no files behind" leaves_nothing
exit $status
