# shellcheck shell=bash
# Shared by the scripts: the project's root, its packages and its builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build_root=${ASIGW_BUILD_DIR:-$root/build}
target=

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# usage COMPLAINT: ends the script, and shows the synopsis in its second line.
usage() {
  echo "$1" >&2
  sed -n '2s/^#/usage:/p' "$0" >&2
  exit 2
}

# A name without an architecture means the machine's own.
is_installed() {
  local architectures
  architectures="all|$(dpkg --print-architecture 2>/dev/null)"
  [[ $1 != *:* ]] || architectures=${1#*:}
  dpkg-query -W -f '${db:Status-Status} ${Architecture}\n' "$1" 2>/dev/null |
    grep -Ex "installed ($architectures)" >/dev/null
}

# need_packages GROUP...: installs what is missing of these groups of scripts/lib/packages.txt.
need_packages() {
  local group package missing=()
  for group in "$@"; do
    while read -r package; do
      package=${package/%:target/${target:+:$target}}
      # Debian 12's unversioned Boost is too old, and later releases have no 1.81.
      if [[ $package == libboost-dev* ]] && grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release; then
        package=${package/boost/boost1.81}
      fi
      if ! is_installed "$package"; then
        missing+=("$package")
      fi
    done < <(awk -v group="$group:" '$1 == group { for (i = 2; i <= NF; i++) print $i }' \
      "$root/scripts/lib/packages.txt")
  done
  ((${#missing[@]})) || return 0
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian. Make sure that you have the equivalents of: ${missing[*]}" >&2
    return 0
  fi
  echo "Installing ${missing[*]}" >&2
  as_root apt-get update -qq >&2
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# check_architecture NAME
check_architecture() {
  [[ $1 == arm64 || $1 == armhf ]] || usage "unknown architecture '$1': expected arm64 or armhf"
}

# need_cross_packages ARCHITECTURE GROUP...: also its compiler. It adds the architecture to dpkg.
need_cross_packages() {
  local target=$1
  if command -v dpkg >/dev/null && ! dpkg --print-foreign-architectures | grep -x "$1" >/dev/null; then
    as_root dpkg --add-architecture "$1"
  fi
  need_packages "$@"
}

# Installs the npm packages that tests/e2e/node locks, into the build directory.
need_node_modules() {
  local source=$root/tests/e2e/node dir=$build_root/node
  # A Node.js from elsewhere brings its own npm, and conflicts with Debian's.
  command -v npm >/dev/null || need_packages node
  cmp -s "$source/package-lock.json" "$dir/installed.json" && return
  mkdir -p "$dir"
  cp "$source"/package{,-lock}.json "$dir"
  npm ci --prefix "$dir" --ignore-scripts --no-audit --no-fund --silent >&2
  cp "$dir/package-lock.json" "$dir/installed.json"
}

# configure DIR CMAKE_OPTION...
configure() {
  local dir=$1
  shift
  cmake -S "$root" -B "$dir" -G Ninja --log-level=WARNING \
    -DCMAKE_CXX_COMPILER_LAUNCHER=ccache "$@" >/dev/null
}

# compile DIR [TARGET...]
compile() {
  local dir=$1
  shift
  CCACHE_BASEDIR=$root ninja -C "$dir" -j "${ASIGW_JOBS:-$(nproc)}" "$@"
}

# The tests' builds keep assertions, and are optimised only as far as compiles quickly.
test_options=(-DASIGW_TESTS=ON -DASIGW_WERROR=ON -DCMAKE_BUILD_TYPE=Test -DCMAKE_CXX_FLAGS_TEST=-Og)

configure_tests() {
  configure "$build_root/test" "${test_options[@]}" -DASIGW_SANITIZE="${ASIGW_SANITIZE:-ON}"
}

# run_unit_tests DIR
run_unit_tests() {
  ctest --test-dir "$1" --output-on-failure --no-tests=error -j "$(nproc)" |
    grep -Ev '^ +Start +[0-9]+:| Passed +[0-9.]+ sec$'
}
