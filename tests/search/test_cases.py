"""Kinds of pattern that Tregex's users write. The counts are those of Stanford's Tregex."""

import json

import pytest

import hdstore
from hdstore.errors import InputError
from tests.conftest import DATA

CASES = json.loads((DATA / "patterns" / "cases.json").read_text())


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    with hdstore.open(tmp_path_factory.mktemp("patterns") / "store.db", create=True) as store:
        store.load(DATA / "patterns" / "trees.mrg")
        yield store


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["pattern"])
def test_the_count_is_tregexs(store, case):
    pattern, original = case["pattern"], case["original"]
    if "or_error_mentions" in case:
        with pytest.raises(InputError) as refusal:
            store.count_matches(pattern)
        assert case["or_error_mentions"] in str(refusal.value)
        return
    assert store.count_matches(pattern, original=original) == case["count"]
    assert len(store.search(pattern, original=original)) == case["count"]
    assert len(store.sql(store.search_sql(pattern, original=original))) == case["count"]
