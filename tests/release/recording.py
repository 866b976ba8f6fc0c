"""Write a release's folder. `scripts/record_release.py` runs this with the release's own code.

The backup is the file that the release's `db backup` wrote, gzipped and otherwise untouched. One
thing is done to the database that a user would not do. The built-in land, sea and cells of the
whole globe make a backup of 8.6 MB, so those outside `inputs.REGION` are deleted before the first
load. What is left is as the release made it, and all the data lie within it.
"""

import gzip
import io
import json
import os
import re
import shutil
import sys
import tempfile
import zipfile
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace

import psycopg

import catchgrid
from catchgrid.cli import main
from tests.release import inputs, interface, views
from tests.release.exports import export
from tests.release.internals import top_command
from tests.release.releases import HERE

# Each of these must find a row, or the tests would hold less than they claim to.
REQUIRED_ROWS = {
    "a replaced load": "SELECT FROM pub.loads WHERE status = 'replaced'",
    "an undone load": "SELECT FROM pub.loads WHERE status = 'undone'",
    "a load with warnings": "SELECT FROM pub.loads WHERE warnings <> ''",
    "a load with rejected rows": "SELECT FROM pub.loads WHERE rows_rejected > 0",
    "a run that is no longer published": "SELECT FROM pub.runs WHERE NOT published",
    "a check that did not pass": "SELECT FROM pub.checks WHERE NOT passed",
}


def record(commit, source):
    """Record the release whose files are in `source`, and return its new folder."""
    if not Path(catchgrid.__file__).resolve().is_relative_to(source.resolve()):
        sys.exit(f"error: Python imported {catchgrid.__file__}, which is not the release's.")
    folder = HERE / f"{catchgrid.__version__}-{commit[:7]}"
    if folder.exists():
        sys.exit(f"error: {folder} exists already, and a recorded release must not change.")
    with tempfile.TemporaryDirectory() as temporary:
        # Written aside, so that a failure leaves no half-made release for the tests to find.
        draft = Path(temporary, "draft")
        work = Path(temporary, "work")
        draft.mkdir()
        work.mkdir()
        # Commands name their files without a folder, so that no path is kept in the database.
        with private_database(Path(temporary, "home")) as connection, chdir(work):
            inputs.write_inputs(work, cli)
            write_zip(work, draft / "inputs.zip")
            fill_database(connection)
            history = write_database(connection, commit, draft)
            described = interface.describe(cli, connection, history, source)
            write_json(described, draft / "interface.json")
        shutil.copytree(draft, folder)
    return folder


def cli(*arguments, expect=None):
    """Run a command in this process, as the tests' fixture of the same name does."""
    out = io.StringIO()
    err = io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        code = main([str(argument) for argument in arguments])
    if expect not in (None, code):
        sys.exit(f"error: `catchgrid {' '.join(map(str, arguments))}` said:\n{err.getvalue()}")
    return SimpleNamespace(code=code, out=out.getvalue(), err=err.getvalue())


@contextmanager
def private_database(home):
    """A connection to a new private cluster, which commands use in place of the user's own."""
    os.environ.pop("CATCHGRID_DATABASE_URL", None)
    os.environ["CATCHGRID_HOME"] = str(home)
    try:
        url = cli("db", "url", expect=0).out.strip()
        with psycopg.connect(url, autocommit=True) as connection:
            yield connection
    finally:
        cli("db", "stop")


def fill_database(connection):
    """Cut the geography down to the region, then load every file and run every analysis."""
    for table in ("ref.cell", "ref.sea", "ref.land"):
        outside = "NOT ST_CoveredBy(geom, ST_MakeEnvelope(%s, %s, %s, %s, 4326))"
        connection.execute(f"DELETE FROM {table} WHERE {outside}", inputs.REGION)
    for command in inputs.COMMANDS:
        print(f"catchgrid {command}", flush=True)
        cli(*command.split(), expect=0)


def write_database(connection, commit, draft):
    """Write the backup, the digests of its views and how it was made. Returns the last."""
    digests = views.digest_views(connection)
    require_everything(connection, digests)
    write_json(digests, draft / "views.json")

    cli("db", "backup", "backup.dump", expect=0)
    packed = gzip.compress(Path("backup.dump").read_bytes(), mtime=0)
    (draft / "backup.dump.gz").write_bytes(packed)

    published = connection.execute("SELECT analysis, kind FROM pub.runs WHERE published ORDER BY 1")
    analyses = dict(published.fetchall())
    history = {
        "commit": commit,
        "commands": inputs.COMMANDS,
        "analyses": analyses,
        "exports": {analysis: working_exports(analysis) for analysis in analyses},
    }
    write_json(history, draft / "history.json")
    return history


def require_everything(connection, digests):
    """Stop unless every view has rows, and every kind of load and analysis has been used."""
    lacking = [f"rows in pub.{view}" for view in digests if not digests[view]["rows"]]
    for what, query in REQUIRED_ROWS.items():
        if connection.execute(query).rowcount == 0:
            lacking.append(what)
    for view, offered in (("pub.loads", kinds_of_load()), ("pub.runs", kinds_of_analysis())):
        used = {kind for (kind,) in connection.execute(f"SELECT kind FROM {view}")}
        if unlisted := sorted(used - offered):
            sys.exit(f"error: the help does not offer these kinds in {view}: {unlisted}.")
        lacking.extend(f"the kind {kind} in {view}" for kind in sorted(offered - used))
    if lacking:
        sys.exit(f"error: the database lacks {', '.join(lacking)}. Add to {inputs.__file__}.")


def kinds_of_load():
    """The words of `load`'s help that it takes as a kind: with these it goes on to the file."""
    kinds = set()
    for word in words_of_help("load", "kind"):
        printed = json.loads(cli("load", word, "absent.csv", "--dry-run", "--json").out)
        if printed["files"]:
            kinds.add(word)
    return kinds


def kinds_of_analysis():
    """The words of `new`'s help for which it prints an analysis file."""
    return {word for word in words_of_help("new", "kind") if cli("new", word).code == 0}


def working_exports(analysis):
    """The formats in which an analysis can be exported, each with the files that it writes."""
    exports = {}
    for word in sorted(words_of_help("export", "--format")):
        finished, written = export(cli, analysis, word, Path())
        if finished.code == 0:
            exports[word] = written
    return exports


def words_of_help(command, parameter):
    """The words in the help of one argument or flag.

    Trying each of them finds a release's kinds and formats, with no list to keep up here.
    """
    parameters = top_command().commands[command].params
    (found,) = [each for each in parameters if parameter in each.opts]
    return set(re.findall(r"\w[\w-]*", found.help))


def write_zip(folder, path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(folder.rglob("*.*")):
            archive.write(file, file.relative_to(folder))


def write_json(content, path):
    """Write a dictionary with a line for each key, so that it can be searched with grep."""
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    written_to = record(commit=sys.argv[1], source=Path(sys.argv[2]))
    print(f"Wrote {written_to}. Commit it.")
