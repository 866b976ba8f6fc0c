"""Rules about the source that the linters do not hold."""

import ast
from collections import defaultdict

from tests.system.installing import CHECKOUT


def test_no_two_classes_share_a_name():
    files_of = defaultdict(list)
    for path in [*CHECKOUT.glob("app/**/*.py"), *CHECKOUT.glob("etl/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                files_of[node.name.lstrip("_")].append(str(path.relative_to(CHECKOUT)))
    assert len(files_of) > 100
    assert {name: files for name, files in files_of.items() if len(files) > 1} == {}
