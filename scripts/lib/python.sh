# shellcheck shell=bash
# Python tools, each set in a virtual environment of its own. Needs install.sh.

# ensure_environment FOLDER REQUIREMENTS
ensure_environment() {
    if ! cmp -s "$2" "$1/requirements.txt"; then
        python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv python3 python ||
            lacking "Python 3 with venv (on Debian: apt-get install python3-venv)"
        python3 -m venv --clear "$1"
        "$1/bin/pip" install --quiet --requirement "$2"
        cp "$2" "$1/requirements.txt"
    fi
}
