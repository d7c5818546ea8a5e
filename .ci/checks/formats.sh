#!/bin/sh
# Passes files both ways between `cpsbl convert` and NumPy, SciPy, h5py and Octave.
exec /usr/bin/python3 -B "$(dirname "$0")/formats/check.py"
