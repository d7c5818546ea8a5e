#!/bin/sh
# The whole protocol, with the command itself as the method.
while read -r folder; do
    "$CPSBL" estimate "$folder/request.mat" --method ls --out "$folder/answer.mat" || echo failed >"$folder/error.txt"
    touch "$folder/done"
done
