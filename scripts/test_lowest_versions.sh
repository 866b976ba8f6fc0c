#!/bin/sh
# Run the tests with each dependency at the lowest version that pyproject.toml allows.
# Usage, from the top of a checkout: sh scripts/test_lowest_versions.sh FOLDER [PYTEST ARGUMENTS]
set -eu
folder=$1
shift

# Every "name>=version" under [project] becomes "name==version".
lowest=$(python3 -c '
import tomllib
with open("pyproject.toml", "rb") as file:
    project = tomllib.load(file)["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["cluster"]:
    print(requirement.replace(">=", "=="))
')
[ -d "$folder" ] || python3 -m venv "$folder"
echo "$lowest" >"$folder/lowest.txt"
"$folder/bin/pip" install --quiet --requirement "$folder/lowest.txt" --editable . \
    hatchling hypothesis openpyxl pytest
OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 exec "$folder/bin/pytest" "$@"
