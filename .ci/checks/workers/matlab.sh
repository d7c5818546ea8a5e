#!/bin/bash
# Stands in for MATLAB, whose last argument is the statement to run.
exec octave-cli --no-history --quiet --eval "${@: -1}"
