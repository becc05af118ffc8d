# shellcheck shell=bash
# What the scripts in tools/ share. All that it prints goes to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
n_jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}

# A conda environment made from environment.yml, if one is on the path, has all that is needed. Its builds are kept
# apart, since a build stays with the compiler that it started with.
environment=$(dirname "$(dirname "$(command -v cmake || echo /usr/bin/cmake)")")
if compgen -G "$environment/conda-meta/xsimd-*" >/dev/null; then
    builds=$root/build/conda/$(basename "$environment")
else
    environment=
    builds=$root/build
fi

build_packages=(g++ cmake ninja-build libtbb-dev libxsimd-dev libfmt-dev libeigen3-dev nlohmann-json3-dev libfftw3-dev
    libxc-dev libicu-dev zlib1g-dev libcairo2-dev fonts-dejavu-core libcli11-dev)
# shellcheck disable=SC2034  # for the scripts that source this file
test_packages=("${build_packages[@]}" doctest-dev pkg-config dpkg-dev file locales
    gfortran python3 python3-jsonschema python3-numpy python3-ase python3-vtk9 python3-dev pybind11-dev python3-pytest
    python3-matplotlib python3-mpi4py)

say() {
    echo "$*" >&2
}

# Installs those of the named Debian packages that are missing. On other systems it only names them.
need_packages() {
    [[ -z $environment ]] || return 0
    local without_root="Without root, make and activate the conda environment of $root/tools/environment.yml."
    if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
        say "This needs your system's equivalents of these Debian packages: $*"
        say "$without_root"
        return
    fi
    local package missing=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) =~ (^| )installed ]] || missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0

    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Acquire::Retries=3 -o DPkg::Lock::Timeout=300)
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null || ! sudo true; then
            say "Packages are missing. As root, run: apt-get install ${missing[*]}"
            say "$without_root"
            return 1
        fi
        apt=(sudo "${apt[@]}")
    fi
    say "Installing the missing packages with apt-get: ${missing[*]}"
    # One unreachable repository fails the update, though the others may hold all that is needed.
    "${apt[@]}" update >&2 || say "apt-get update failed; trying the lists at hand."
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# Runs a command and shows its output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) || {
        say "$output"
        return 1
    }
}

# configure FOLDER [CMAKE_OPTION...]
configure() {
    local folder=$1
    shift
    if [[ ! -f $folder/CMakeCache.txt && -z ${CMAKE_GENERATOR:-} ]] && command -v ninja >/dev/null; then
        set -- -G Ninja "$@"
    fi
    quietly cmake -S "$root" -B "$folder" "$@"
}

# build FOLDER [--target NAME...]
build() {
    cmake --build "$@" --parallel "$n_jobs" >&2
}

# Prints the widest kernels that this processor can run, or all if that cannot be told.
widest_kernels_here() {
    if [[ -r /proc/cpuinfo ]] && ! grep -qw avx512f /proc/cpuinfo; then
        echo avx2
    else
        echo avx512
    fi
}

# The manual calls the program build/greenleaf, so that is a copy of the one that was built last.
# publish_program FOLDER
publish_program() {
    cmp --silent "$1/greenleaf" "$root/build/greenleaf" && return
    cp "$1/greenleaf" "$1/greenleaf.$$"
    mv "$1/greenleaf.$$" "$root/build/greenleaf"
}

# Likewise build/python holds the package.
# publish_package FOLDER
publish_package() {
    rm -rf "$root/build/python"
    cp -r "$1/python" "$root/build/python"
}

# configure_tests FOLDER [CMAKE_OPTION...]
configure_tests() {
    configure "$1" -DGREENLEAF_BUILD_TESTS=ON -DGREENLEAF_CHECK_INVARIANTS=ON "${@:2}"
}

# The environment's Python or the system's own, since that is the one that sees the packages.
system_python=$(PATH=${environment:-/usr}/bin:$PATH command -v python3 || echo /usr/bin/python3)
with_python=(-DGREENLEAF_BUILD_PYTHON=ON -DPython_EXECUTABLE="$system_python")

# The build that tools/test and tools/verify share. It is a unity build unless it was first configured otherwise.
test_folder=$builds/test
configure_test_folder() {
    [[ -f $test_folder/CMakeCache.txt ]] || set -- -DCMAKE_UNITY_BUILD=ON "$@"
    configure_tests "$test_folder" "${with_python[@]}" "$@"
}

# run_tests FOLDER [CTEST_OPTION...]
run_tests() {
    LSAN_OPTIONS="suppressions='$root/tests/formats/fontconfig.supp':print_suppressions=0" \
        ctest --output-on-failure --no-tests=error --parallel "$n_jobs" --test-dir "$@"
}
