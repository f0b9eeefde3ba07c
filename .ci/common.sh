# shellcheck shell=bash disable=SC2034
# What the scripts in this folder share.
root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# A check must see the package that it installed, and no other.
unset PYTHONPATH
# Most modules of a dependency are never imported, so compiling them all is wasted.
export PIP_COMPILE=false PIP_DISABLE_PIP_VERSION_CHECK=true

# Shows a command's output only if it fails.
quietly() {
    "$@" > "$scratch/log" 2>&1 || { cat "$scratch/log"; return 1; }
}

# The README's main command, less the picture, which needs an extra. Its arguments start hicseg.
segment_example() {
    "$@" segment "$root/data/example.cool" --kmax 300 --thresh 0.2
    test -s example.boundaries.bed
}
