# shellcheck shell=bash
# Installs missing tools, but only as root or under CI, and never through sudo.

is_root() { [[ $(id -u) == 0 ]]; }

under_ci() { [[ -n ${CI:-} && $CI != false ]]; }

# install_packages DEBIAN_NAME FEDORA_NAME HOMEBREW_NAME
install_packages() {
    is_root || under_ci || return 1
    echo "Installing $1." >&2
    if command -v apt-get >/dev/null; then
        apt-get update -qq >&2 && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "$1" >&2
    elif command -v dnf >/dev/null; then
        dnf install -y "$2" >&2
    elif command -v brew >/dev/null; then
        brew install "$3" >&2
    else
        return 1
    fi
}

# ensure_command COMMAND DEBIAN_NAME FEDORA_NAME HOMEBREW_NAME
ensure_command() {
    command -v "$1" >/dev/null || { install_packages "${@:2}" && command -v "$1" >/dev/null; }
}

# lacking WHAT
lacking() {
    echo "$0 lacks $1." >&2
    exit 1
}

# left_out TESTS WHAT_THEY_LACK
# Under CI, every test must run.
left_out() {
    echo "The $1 tests did NOT run, for lack of $2." >&2
    ! under_ci
}

ensure_compilers() {
    command -v cargo >/dev/null || lacking "cargo: install Rust 1.95 or later, from https://rustup.rs"
    ensure_command cc build-essential gcc gcc || lacking "a C compiler (on Debian: apt-get install build-essential)"
}

# shellcheck disable=SC2034 # The scripts that source this file print it.
spreadsheet_needs="LibreOffice Calc (on Debian: apt-get install libreoffice-calc-nogui)"

ensure_spreadsheet() { ensure_command soffice libreoffice-calc-nogui libreoffice-calc libreoffice; }
