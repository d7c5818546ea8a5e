#!/bin/bash
# Runs users' own methods and generators in sweeps: in Python, in Octave and as a command, well behaved and not.
. "$(dirname "$0")/sweeps/common.sh"
export CPSBL_PYTHON=/usr/bin/python3 TMPDIR="$work/it's \"temporary\""
home="$work/my \"methods\" & Ann's \$HOME"
export CPSBL_MATLAB=$home/matlab.sh
cp -r "$(dirname "$0")/workers" "$home" && mkdir "$TMPDIR" && cd "$home" || exit 1

sweep() { "$CPSBL" sweep "$1.toml" --out "$1" "${@:2}"; }

# Every worker has the variable, whatever its language.
workers() { grep -lzF "CPSBL_EXCHANGE=$TMPDIR" /proc/[0-9]*/environ 2>/dev/null; }
nothing_is_left() { [ -z "$(workers)" ] && ! ls -d "$TMPDIR"/cpsbl-worker-* 2>/dev/null; }

# ties DIR: no method failed, and each is within rounding of the first at every point.
ties() {
    [ "$(wc -l <"$1/failures.csv")" -eq 1 ] &&
        awk -F, 'NR > 1 && $(NF - 3) ^ 2 < 1e-18 && $NF > 1 { n++ } END { exit !n || n < NR - 1 }' "$1/comparisons.csv"
}

killed_and_resumed() {
    "$CPSBL" sweep ties.toml --out ties --threads 2 &
    await has_more_than ties 20
    kill -KILL $!
    wait $!
    ! has_more_than ties 199 && await nothing_is_left &&
        sweep ties --shard 1/2 && sweep ties --threads 2 && [ "$(stored ties)" -eq 200 ] && ties ties && nothing_is_left
}

ties_on_a_grid() { sweep grid --threads 1 && ties grid; }

# fails TRIALS PATTERN: so many trials of the sweep of faults failed with that message.
fails() { [ "$(grep -cE "$2" faults/failures.csv)" -eq "$1" ] || { cat faults/failures.csv && false; }; }

faults_are_counted() {
    sweep faults --threads 1 2>messages && grep '^mine: done' messages && [ "$(wc -l <messages)" -lt 60 ] &&
        fails 1 '^mine,1,"ValueError: singular, alas \(faults.py, line [0-9]+\)' &&
        fails 1 '^mine,2,.*ended with status 134.*last words' && fails 1 '^mine,3,.*timeout_s = 2' &&
        fails 1 '^mine,4,.*5 x 8, but must be 8 x 5' && fails 1 '^mine,5,.*NaN' && fails 1 '^mine,6,.*nothing' &&
        fails 6 '^mine' && fails 1 '^theirs,1,"singular, alas \(faulty.m, line' && fails 1 '^theirs,2,.*status 3' &&
        fails 1 '^theirs,3,.*timeout_s' && fails 3 '^theirs' && grep -E '^ls,.*,8$' faults/results.csv &&
        nothing_is_left
}

# The worker hangs, ignores signals and has a child.
none_outlives() {
    rm -rf hang hanging
    set -m
    "$CPSBL" sweep hang.toml --out hang --threads 1 &
    set +m
    await test -e hanging && kill "-$1" -- -$!
    wait $!
    await nothing_is_left && [ "$(stored hang)" -eq 0 ]
}

report_runs_nothing() { CPSBL_PYTHON=/none CPSBL_OCTAVE=/none "$CPSBL" report ties && test -e ties/time.svg; }

# refuses NAME PATTERN: the sweep ends with status 2 and that message.
refuses() {
    sweep "$1" 2>&1 | grep -E "$2"
    [ "${PIPESTATUS[*]}" = "2 0" ]
}

changed_source_is_refused() { echo '# changed' >>"$1" && refuses "$2" 'different experiment'; }

bad_files_are_refused() {
    echo 'def estimate(Y:' >broken.py && echo 'methods = [{ python = "broken.py:estimate" }]' >broken.toml &&
        refuses broken 'broken.py: SyntaxError' &&
        echo 'methods = [{ python = "mine.py:least_squares", scael = 1 }]' >broken.toml &&
        refuses broken 'takes no option scael' &&
        echo 'x = 1;' >script.m && echo 'methods = [{ octave = "script.m" }]' >broken.toml &&
        refuses broken 'Cannot start.*script.m' && [ ! -e broken ]
}

# Least squares has an NMSE of 1 / (N SNR) on any channel of unit power.
generators_draw() {
    sweep drawn --threads 2 && mv drawn drawn-before && sweep drawn --threads 1 &&
        cmp drawn/results.csv drawn-before/results.csv && [ "$(wc -l <drawn/failures.csv)" -eq 21 ] &&
        grep '^0,ls,0,.*generator failed.*no rank' drawn/failures.csv &&
        awk -F, '$1 == 2 && $3 > 0.0045 && $3 < 0.0055 { found = 1 } END { exit !found }' drawn/results.csv &&
        prints 'H \(8 x 5 x 2\)' "$CPSBL" simulate --generator rayleigh.m --antennas 8 --trials 2 --out rayleigh.mat
}

check "least squares in Python and Octave tie with ls, in a sweep that is killed and resumed" killed_and_resumed
check "they and a command tie on a wide band, with every variable in its language's order" ties_on_a_grid
check "an exception, a crash, a hang, a wrong shape and NaN are one failure each" faults_are_counted
check "no worker outlives Ctrl-C" none_outlives INT
check "no worker outlives kill -9" none_outlives KILL
check "report runs no user's code" report_runs_nothing
check "a changed function is a changed experiment" changed_source_is_refused theirs.m ties
check "so is a changed module that it imports" changed_source_is_refused algebra.py grid
check "code that cannot be loaded is refused before any work" bad_files_are_refused
check "generators draw channels, the same on any threads" generators_draw
exit $status
