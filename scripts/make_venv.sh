#!/bin/sh
# Make .venv with the given Python. Debian and Ubuntu ship Python without its venv module.
set -eu
python=$1

"$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || {
    echo "catchgrid needs Python 3.11 or later. Name one: make setup PYTHON=python3.12" >&2
    exit 1
}
if ! "$python" -c 'import ensurepip' 2>/dev/null && command -v apt-get >/dev/null; then
    echo "Python's venv module is missing; installing python3-venv with apt." >&2
    sudo=$([ "$(id -u)" = 0 ] || echo sudo)
    $sudo apt-get update -qq
    $sudo apt-get install -y -qq python3-venv
fi
"$python" -m venv .venv
