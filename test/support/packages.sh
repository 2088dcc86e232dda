# shellcheck shell=bash
# Installs the Debian packages that a task lacks.

say() { printf '\n== %s\n' "$*"; }

die() {
    echo "$*" >&2
    exit 1
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Debian ties the headers to the server's minor version, and restarts a server that it upgrades.
refuse_to_restart_clusters() {
    local version
    for version in $(apt-get -s install --no-install-recommends "$@" |
        sed -n 's/^Inst postgresql-\([0-9]*\) \[.*/\1/p'); do
        if pg_lsclusters -h 2>/dev/null | grep -q "^$version .* online"; then
            die "Installing $* would upgrade PostgreSQL $version and restart its running cluster." \
                "Install them yourself when that suits you, and run this again."
        fi
    done
}

need_packages() {
    local package missing=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so nothing is installed. The task needs: $*"
        return
    fi
    for package in "$@"; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    say "Installing ${missing[*]}"
    [ "$(id -u)" = 0 ] || command -v sudo >/dev/null ||
        die "That needs root or sudo: apt-get install ${missing[*]}"
    as_root apt-get update -qq || echo "Some package lists could not be updated."
    refuse_to_restart_clusters "${missing[@]}"
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# The major version to use: PG_CONFIG's, else the newest installed, else the one that Debian ships.
postgres_major() {
    local found
    if [ -n "${PG_CONFIG:-}" ]; then
        found=$("$PG_CONFIG" --version | sed 's/^PostgreSQL \([0-9]*\).*/\1/')
    else
        found=$(find /usr/lib/postgresql -path '*/bin/postgres' 2>/dev/null | cut -d/ -f5 |
            awk '$1 >= 15' | sort -n | tail -n 1)
    fi
    [ -n "$found" ] ||
        found=$(apt-cache depends postgresql 2>/dev/null | sed -n 's/.*Depends: postgresql-//p')
    echo "${found:-15}"
}

# Sets PG_CONFIG. In the further packages, NN stands for the major version.
need_postgres() {
    local major
    major=$(postgres_major)
    local packages=(g++ make "${@//NN/$major}" "postgresql-$major" "postgresql-server-dev-$major")
    if [ -n "${PG_CONFIG:-}" ] && [[ $("$PG_CONFIG" --bindir) != /usr/lib/postgresql/* ]]; then
        mapfile -t packages < <(printf '%s\n' "${packages[@]}" | grep -v '^postgresql-')
    fi
    need_packages "${packages[@]}"
    if [ -z "${PG_CONFIG:-}" ]; then
        PG_CONFIG=/usr/lib/postgresql/$major/bin/pg_config
        [ -x "$PG_CONFIG" ] || PG_CONFIG=$(command -v pg_config)
    fi
    export PG_CONFIG
}
