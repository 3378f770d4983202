import ast
import re
import tomllib

from tests.store.support import CHECKOUT

PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
REQUIRED = {
    re.match(r"[\w-]+", line)[0].replace("-", "_"): line for line in PROJECT["dependencies"]
}


def imported_packages():
    for path in (CHECKOUT / "hdstore").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.partition(".")[0]


def test_every_dependency_is_imported():
    assert REQUIRED.keys() - set(imported_packages()) == set()


def test_every_dependency_has_a_lower_bound_for_ci_to_install():
    assert [line for line in REQUIRED.values() if ">=" not in line] == []


def test_numba_has_an_upper_bound_since_its_internals_are_used():
    assert "<" in REQUIRED["numba"]
