# shellcheck shell=bash
# Node.js tools, two browsers and a proxy, for the console's linters and tests. Needs install.sh.

# shellcheck disable=SC2034 # The scripts that source this file print it.
browser_needs="Chromium, Firefox, nginx, curl, and Node.js 20 or later with npm (on Debian: apt-get install chromium firefox-esr nginx-light curl npm; or set HALLEY_TEST_CHROMIUM)"

ensure_node_tools() {
    ensure_command npm npm npm node || return 1
    (($(node --print 'parseInt(process.versions.node)') >= 20)) || return 1
    if ! cmp -s package-lock.json node_modules/.installed-lock.json; then
        npm ci --no-audit --no-fund >&2 && cp package-lock.json node_modules/.installed-lock.json
    fi
}

# Exports HALLEY_TEST_CHROMIUM, unless it already names the only browser to try.
find_chromium() {
    local name names=(chromium chromium-browser google-chrome "/Applications/Chromium.app/Contents/MacOS/Chromium")
    if [[ -n ${HALLEY_TEST_CHROMIUM:-} ]]; then names=("$HALLEY_TEST_CHROMIUM"); fi
    for name in "${names[@]}"; do
        if command -v "$name" >/dev/null; then
            HALLEY_TEST_CHROMIUM=$(command -v "$name")
            export HALLEY_TEST_CHROMIUM
            return 0
        fi
    done
    return 1
}

# Exports the variable with the first of these programs that there is.
find_program() {
    local variable=$1 name
    for name in "${@:2}"; do
        if command -v "$name" >/dev/null; then
            export "$variable=$(command -v "$name")"
            return 0
        fi
    done
    return 1
}

ensure_firefox_and_nginx() {
    local firefox=(HALLEY_TEST_FIREFOX firefox-esr firefox) nginx=(HALLEY_TEST_NGINX nginx /usr/sbin/nginx)
    find_program "${firefox[@]}" || { install_packages firefox-esr firefox firefox && find_program "${firefox[@]}"; } || return 1
    find_program "${nginx[@]}" || { install_packages nginx-light nginx nginx && find_program "${nginx[@]}"; }
}

ensure_browser() {
    find_chromium || { install_packages chromium chromium chromium && find_chromium; } || return 1
    ensure_firefox_and_nginx && ensure_command curl curl curl curl && ensure_node_tools
}
