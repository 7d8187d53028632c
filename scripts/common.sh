# shellcheck shell=bash
# What the scripts share. Everything here prints to standard error.

checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$checkout/build/venv

say() { echo "commdet: $*" >&2; }

# Installs those of the Debian or Ubuntu packages that are missing.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    say "this is not Debian or Ubuntu; assuming that the likes of these are installed: $*"
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  say "installing ${missing[*]}"
  if ((EUID != 0)); then
    command -v sudo >/dev/null || { say "that needs root, and there is no sudo"; exit 1; }
    as_root=(sudo)
  fi
  if [[ -z ${COMMDET_PACKAGE_LISTS_ARE_FRESH:-} ]]; then
    "${as_root[@]}" apt-get update -qq >&2 </dev/null || say "some package lists could not be updated"
    export COMMDET_PACKAGE_LISTS_ARE_FRESH=1
  fi
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

install_build_packages() {
  install_packages g++ cmake ninja-build libcli11-dev libfmt-dev libhwy-dev nlohmann-json3-dev \
    zlib1g-dev libexpat1-dev
}

install_mpi_packages() { install_packages libopenmpi-dev openmpi-bin; }

install_r_packages() {
  install_packages make r-base-core r-cran-cpp11 r-cran-igraph r-cran-matrix r-cran-seuratobject r-cran-testthat
}

install_test_packages() { install_packages libgtest-dev librapidcheck-dev libzstd1 python3 python3-dev python3-venv; }

# Installs a requirements file into build/venv, unless that is done.
install_requirements() {
  local stamp
  stamp=$venv/installed-$(cksum <"$1" | tr ' ' -)
  [[ -f $stamp ]] && return
  say "installing $(grep -v '^#' "$1" | xargs) into build/venv"
  [[ -x $venv/bin/pip ]] || python3 -m venv "$venv" >&2
  "$venv/bin/pip" install --quiet --disable-pip-version-check -r "$1" >&2 </dev/null
  touch "$stamp"
}

# install_conda_packages FOLDER PACKAGE...; makes an environment from conda-forge, unless that is done.
install_conda_packages() {
  [[ $(cat "$1/packages" 2>/dev/null) == "${*:2}" ]] && return
  command -v micromamba >/dev/null || { say "micromamba is needed to install ${*:2}"; exit 1; }
  say "installing ${*:2} into $1"
  rm -rf "$1"
  micromamba create --yes --quiet --prefix "$1" --override-channels --channel conda-forge "${@:2}" >&2 </dev/null
  echo "${*:2}" >"$1/packages"
}

# configure PRESET [CMAKE OPTION...]
configure() {
  cmake -S "$checkout" --preset "$1" "${@:2}" >&2 </dev/null
}

# build PRESET [TARGET...]; says nothing if all is up to date.
build() {
  local jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
  [[ $(ninja -C "$checkout/build/$1" -n "${@:2}" </dev/null) == *"no work to do"* ]] ||
    ninja -C "$checkout/build/$1" -j "$jobs" "${@:2}" >&2 </dev/null
}

has_cuda() { [[ -d $checkout/build/$1/cuda ]]; }
