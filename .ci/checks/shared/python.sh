# Sourced by the checks of the Python package.
source "$(dirname "$0")/shared/check.sh"
root=$PWD
export PYTHONDONTWRITEBYTECODE=1

# install FOLDER WHAT: into a new environment, with no package index.
install() {
    /usr/bin/python3 -m venv --system-site-packages --without-pip "$1" &&
        "$1/bin/python" -m pip install --no-index --no-cache-dir "$2"
}
