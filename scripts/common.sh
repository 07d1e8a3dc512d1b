# shellcheck shell=bash
# Sourced by the other scripts: stops at the first error and moves to the repository's root.

set -euo pipefail
CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.."

# rustup's folder is not on PATH until the next login, and a user's PATH lacks SLURM's daemons.
PATH=$PATH:${CARGO_HOME:-${HOME:-}/.cargo}/bin:/usr/sbin

# shellcheck disable=SC2034 # Used by the scripts that source this one.
{
    nappe=${CARGO_TARGET_DIR:-target}/release/nappe
    nvrtc_folder=$PWD/.tools/nvidia/cuda_nvrtc/lib
    python_folder=$PWD/.tools/python
    ptxas_folder=$PWD/.tools/nvidia/cuda_nvcc/bin
}

profile=release

build() {
    cargo build --profile "$profile" --locked --features mpi
}

# Selects the quicker build for tests. Clippy lints it as it is compiled, so nothing is compiled twice.
use_test_build() {
    profile=checks
    # shellcheck disable=SC2034
    nappe=${CARGO_TARGET_DIR:-target}/$profile/nappe
    export RUSTC_WORKSPACE_WRAPPER=clippy-driver RUSTFLAGS="${RUSTFLAGS:-} -Dwarnings"
}

has() {
    command -v "$1" >/dev/null
}

announce() {
    printf '==> %s\n' "$*" >&2
}

fail() {
    printf '%s\n' "$@" >&2
    exit 1
}
