#!/bin/bash
# Installs the Python package from a wheel and from a git URL, with no package index, and tests it and the C interface.
source "$(dirname "$0")/shared/check.sh"
root=$PWD
export PYTHONDONTWRITEBYTECODE=1
cd "$work" || exit 1

install() {
    /usr/bin/python3 -m venv --system-site-packages --without-pip "$1" &&
        "$1/bin/python" -m pip install --no-index --no-cache-dir "$2"
}

# By way of the source archive, which shows that it is whole.
wheel_installs() { /usr/bin/python3 -m build --outdir dist "$root" && install wheel dist/*.whl; }

git_url_installs() {
    # The wheel has shown that each instruction set builds, and one is enough here.
    [ "$(uname -m)" != x86_64 ] || local -x CPSBL_INSTRUCTION_SETS=x86-64-v3
    install git "git+file://$root" && prints 'source at (19|20)\.' git/bin/python "$root/examples/estimate.py"
}

c_example_runs() {
    cp "$(wheel/bin/python -c 'import cpsbl; print(cpsbl._library.best_build())')" libcpsbl.so &&
        cc -Wall -Werror -I "$root/src/CpSbl.Native" "$root/examples/estimate.c" ./libcpsbl.so -lm -o example &&
        prints 'phase step 1\.57' ./example
}

check "a wheel builds and installs" wheel_installs
check "the package gives the command's results and messages" wheel/bin/python -m unittest discover "$root/python/tests"
check "the package installs from a git URL and runs the example" git_url_installs
check "the C example runs" c_example_runs
exit $status
