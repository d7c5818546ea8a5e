#!/bin/bash
# Installs the Python package from a git URL, and tests it, its command, the tutorial and the C interface.
source "$(dirname "$0")/shared/python.sh"
cd "$work" || exit 1
environment="$work/Ann's env"

c_example_runs() {
    cp "$("$environment/bin/python" -c 'import cpsbl; print(cpsbl._library.best_build())')" libcpsbl.so &&
        cc -Wall -Werror -I "$root/src/CpSbl.Native" "$root/examples/estimate.c" ./libcpsbl.so -lm -o example &&
        prints 'phase step 1\.57' ./example
}

# The page's files are its blocks that start with their name, and its steps are those marked sh. .NET is hidden.
tutorial_runs() (
    mkdir "my \"first\" paper's \$HOME" && cd my* || exit
    awk '/^```/ { kind = kind ? "" : substr($0, 4); file = kind == "sh" ? "steps" : ""; first = 1; next }
        kind && first && /^[#%] [a-z_]+\.[a-z]+$/ { file = $2 }
        { first = 0 } file { print > file }' "$root/docs/tutorial.md"
    PATH=$environment/bin:$PATH DOTNET_ROOT=$work/none CPSBL=cpsbl OCTAVE_PATH=$root/matlab bash -ex steps &&
        [ "$(wc -l <study/failures.csv)" -eq 1 ] && pdftotext nmse.pdf - | grep -F 'Mine, in Octave' &&
        grep -q '<svg' reach.svg &&
        awk -F, '/Mine,"Mine, in Octave"/ { ties += $5 ^ 2 < 1e-18 } /Mine,ls/ { wins += $6 < 0 }
            END { exit !(ties == 4 && wins == 4) }' study/comparisons.csv
)

check "the package installs from a git URL" install "$environment" "git+file://$root"
check "the package gives the command's results and messages, and sweeps plain functions" \
    "$environment/bin/python" -m unittest discover "$root/python/tests"
check "the tutorial goes from nothing to a figure, in Python and in Octave" tutorial_runs
check "the C example runs" c_example_runs
exit $status
