"""A program that was written against a release keeps working."""

import json
import math

from tests.promises.program import NOTES, notes


def losses(then, now, place):
    """What was there then and is not now. An object may gain keys, and an argument a default."""
    if place.endswith("> required"):
        if added := set(now) - set(then):
            yield f"{place}: now also {added}"
    elif isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            yield from losses(value, now.get(key, "nothing"), f"{place} > {key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from losses(*pair, f"{place} > {index}")
    elif isinstance(then, float) and isinstance(now, float):
        if not math.isclose(then, now, rel_tol=1e-6, abs_tol=1e-9):
            yield f"{place}: was {then}, is {now}"
    elif then != now:
        yield f"{place}: was {then!r}, is {now!r}"


def test_all_that_the_release_offered_is_still_there(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = list(losses(json.loads(NOTES.read_text()), notes(), "0.1.0"))
    assert not found, "\n".join(found)
