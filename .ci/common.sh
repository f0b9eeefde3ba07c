# shellcheck shell=bash disable=SC2034
# What the scripts in this folder share.
root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
scratch=$(mktemp -d)
trap 'wait; rm -rf "$scratch"' EXIT

# A check must see the package that it installed, and no other.
unset PYTHONPATH
# Most modules of a dependency are never imported, so compiling them all is wasted.
export PIP_COMPILE=false PIP_DISABLE_PIP_VERSION_CHECK=true
# Those that are imported must be compiled only once, not in each of the tests' many processes.
unset PYTHONDONTWRITEBYTECODE

step() {
    printf '== %d:%02d %s\n' $((SECONDS / 60)) $((SECONDS % 60)) "$1"
}

# Shows a command's output only if it fails.
quietly() {
    "$@" > "$scratch/log" 2>&1 || { cat "$scratch/log"; return 1; }
}

# Installs those of the Debian packages that are missing.
need_packages() {
    local package missing=()
    for package; do
        dpkg-query -Wf '${Status}' "$package" 2> /dev/null | grep -q 'ok installed' \
            || missing+=("$package")
    done
    if [ ${#missing[@]} = 0 ]; then return; fi
    if [ "$(id -u)" != 0 ] || ! command -v apt-get > /dev/null; then
        echo "This needs what these Debian packages hold: ${missing[*]}" >&2
        return
    fi
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive quietly apt-get install -y -qq "${missing[@]}"
}

# Every build compiles the same C files, each in a folder of its own.
cache_compiled_code() {
    if command -v ccache > /dev/null; then
        export CC="ccache ${CC:-cc}" CCACHE_NOHASHDIR=1
    fi
}

# The README's main command, less the picture, which needs an extra. Its arguments start hicseg.
segment_example() {
    "$@" segment "$root/data/example.cool" --kmax 300 --thresh 0.2
    test -s example.boundaries.bed
}
