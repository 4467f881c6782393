# shellcheck shell=bash
# A throwaway Postgres on loopback, with a password and TLS. Needs install.sh.

# shellcheck disable=SC2034 # The scripts that source this file print it.
postgres_needs="Postgres and openssl (on Debian: apt-get install postgresql openssl; or set HALLEY_POSTGRES_BIN to initdb's folder)"
postgres_bin=
postgres_home=
postgres_port=

# Sets postgres_bin. HALLEY_POSTGRES_BIN names the only folder to try; packages keep the server off PATH.
find_postgres() {
    local folder candidates=("${HALLEY_POSTGRES_BIN:-}")
    if [[ -z ${HALLEY_POSTGRES_BIN:-} ]]; then
        candidates=(
            "$(dirname "$(command -v initdb || echo /none/initdb)")"
            "$(pg_config --bindir 2>/dev/null || true)"
            /usr/lib/postgresql/*/bin /usr/pgsql-*/bin /usr/local/pgsql/bin
            /opt/homebrew/opt/postgresql*/bin /usr/local/opt/postgresql*/bin
        )
    fi
    for folder in "${candidates[@]}"; do
        if [[ -x $folder/initdb && -x $folder/pg_ctl ]]; then
            postgres_bin=$folder
            return 0
        fi
    done
    return 1
}

ensure_postgres() {
    find_postgres || { install_packages postgresql postgresql-server postgresql && find_postgres; } || return 1
    ensure_command openssl openssl openssl openssl && ensure_command pkill procps procps-ng proctools
}

ensure_pgbouncer() {
    # Debian keeps it among the system's programs.
    PATH=$PATH:/usr/sbin
    ensure_command pgbouncer pgbouncer pgbouncer pgbouncer
}

# Postgres refuses to run as root.
run_postgres_tool() {
    local command=("$postgres_bin/$1" "${@:2}")
    if is_root; then
        command=(chroot --skip-chdir --userspec "nobody:$(id -g nobody)" / "${command[@]}")
    fi
    (cd "$postgres_home" && "${command[@]}")
}

make_certificates() {
    local key=(-newkey rsa:2048 -nodes)
    openssl req -x509 "${key[@]}" -days 2 -subj /CN=halley-test-authority -keyout ca.key -out ca.crt
    openssl req "${key[@]}" -subj /CN=127.0.0.1 -keyout server.key -out server.csr
    echo subjectAltName=IP:127.0.0.1 >server.ext
    openssl x509 -req -days 2 -in server.csr -CA ca.crt -CAkey ca.key -set_serial 1 -extfile server.ext -out server.crt
    chmod 600 server.key
}

# start_postgres FSYNC, which is on or off.
# Exports HALLEY_TEST_POSTGRES_URL and HALLEY_TEST_POSTGRES_CA. Pair it with stop_postgres.
start_postgres() {
    local password
    # Not under TMPDIR, which the server's user may be unable to enter.
    postgres_home=$(mktemp -d /tmp/halley-postgres.XXXXXX)
    password=$(openssl rand -hex 16)
    echo "$password" >"$postgres_home/password"
    (cd "$postgres_home" && make_certificates >openssl.log 2>&1)
    if is_root; then chown -R nobody "$postgres_home"; fi
    run_postgres_tool initdb --pgdata data --username halley --pwfile password --auth scram-sha-256 \
        --encoding UTF8 --locale C --no-sync >/dev/null
    cat >>"$postgres_home/data/postgresql.conf" <<SETTINGS
listen_addresses = '127.0.0.1'
unix_socket_directories = ''
max_connections = 500
fsync = $1
ssl = on
ssl_cert_file = '$postgres_home/server.crt'
ssl_key_file = '$postgres_home/server.key'
SETTINGS
    for _ in {1..10}; do
        postgres_port=$((20000 + RANDOM % 10000))
        if resume_postgres; then
            export HALLEY_TEST_POSTGRES_URL="postgres://halley:$password@127.0.0.1:$postgres_port/postgres"
            export HALLEY_TEST_POSTGRES_CA="$postgres_home/ca.crt"
            return 0
        fi
    done
    cat "$postgres_home/server.log" >&2
    return 1
}

resume_postgres() {
    run_postgres_tool pg_ctl start --pgdata data --log server.log --options "-p $postgres_port" --wait >/dev/null
}

# With no checkpoint and no goodbye to clients, so the next start has to recover.
crash_postgres() {
    run_postgres_tool pg_ctl stop --pgdata data --mode immediate >/dev/null
}

# signal_postgres NAME, to the server and then to each of its processes.
signal_postgres() {
    local server
    server=$(head -n 1 "$postgres_home/data/postmaster.pid")
    kill "-$1" "$server"
    pkill "-$1" -P "$server"
}

stop_postgres() {
    [[ -n $postgres_home ]] || return 0
    signal_postgres CONT 2>/dev/null || true
    crash_postgres 2>/dev/null || true
    rm -rf "$postgres_home"
}
