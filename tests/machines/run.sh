#!/bin/sh
# Runs tests as another machine would, from x86-64 Linux:
#
#     tests/machines/run.sh arm|windows|lowest|newest [pytest's arguments]
#
# Needs uv and micromamba, for arm Debian's qemu-user and libc6-arm64-cross, and for windows wine.
# The environment is kept in .venv-MACHINE. Without arguments, the tests in subset.txt run.
set -eu
cd "$(dirname "$0")/../.."
case ${1:-} in
arm | windows | lowest | newest) machine=$1 ;;
*) echo "Give arm, windows, lowest or newest." >&2; exit 2 ;;
esac
shift
[ $# -gt 0 ] || set -- @tests/machines/subset.txt
home=$PWD/.venv-$machine
python=$home/bin/python

conda_python() {
    micromamba create --quiet --yes --prefix "$home" --channel conda-forge --platform "$1" "python=$2"
}

libraries() {
    uv pip install --quiet -r pyproject.toml --extra joblib --extra submitit "$@"
}

# Apart from the libraries, so that `lowest` does not take the oldest pytest.
tools() {
    uv pip install --quiet pytest hypothesis xlwt ipykernel "$@"
}

native_tools() {
    tools --python "$python" build "setuptools>=77" pytest-xdist
    uv pip install --quiet --python "$python" --no-deps --editable .
}

foreign() {
    set -- --target "$1" --python-platform "$2" --python-version 3.12
    libraries --extra formats "$@"
    tools "$@"
}

make_arm() {
    conda_python linux-aarch64 3.12
    foreign "$home/lib/python3.12/site-packages" aarch64-manylinux_2_28
    # With this as sys.executable, child processes are emulated too.
    rm "$python"
    cat > "$python" <<'SCRIPT'
#!/bin/sh
exec qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu -0 "$0" "${0}3.12" "$@"
SCRIPT
    chmod +x "$python"
}

make_windows() {
    conda_python win-64 3.12
    # Windows would not tell it from Lib.
    rm -r "${home:?}/lib"
    # Wine 8 crashes in these two, and Python does without them.
    rm "$home/DLLs/_wmi.pyd"
    echo 'import _winapi; del _winapi.CopyFile2' > "$home/Lib/sitecustomize.py"
    foreign "$home/Lib/site-packages" x86_64-pc-windows-msvc
    # HDF5 tries these compressors for each variable. Wine maps them anew every time, and runs
    # out of Linux's mappings after some twenty sweeps. motiflab uses none of them.
    rm "$home"/Lib/site-packages/netCDF4/plugins/*.dll
    # Wine's own C library lacks functions that NumPy calls, and Python brings Microsoft's.
    cat > "$python" <<'SCRIPT'
#!/bin/bash
set -o pipefail
home=$(realpath "$(dirname "$0")/..")
export WINEPREFIX="$home/wine" WINEDEBUG=-all LC_ALL=C.UTF-8 PYTHONPATH="Z:$PYTHONPATH"
export WINEDLLOVERRIDES='ucrtbase=n,b;mscoree,mshtml=;winemenubuilder.exe='
# It cannot write to a file that Linux has opened.
wine "$home/python.exe" "$@" < /dev/null 2>&1 | cat
SCRIPT
    chmod +x "$python"
}

make_lowest() {
    conda_python linux-64 3.11
    libraries --extra formats --python "$python" --resolution lowest-direct
    native_tools
}

make_newest() {
    conda_python linux-64 "${NEWEST_PYTHON:-3.15}"
    # Without `formats`: h5py has no wheel for it.
    libraries --python "$python"
    native_tools
}

if ! cmp -s pyproject.toml "$home/made-from.toml"; then
    rm -rf "$home"
    "make_$machine"
    cp pyproject.toml "$home/made-from.toml"
fi
# An editable install would need the other machine's pip.
case $machine in arm | windows) export PYTHONPATH="$PWD" ;; esac
exec "$python" -m pytest -q -p no:cacheprovider "$@"
