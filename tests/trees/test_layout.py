"""Skipping a broken tree loses that tree, all of it, and nothing else."""

import re
from random import Random

import pytest

from hdstore.errors import InputError
from hdstore.trees.reading import read_trees


def sentence(number):
    return (
        f"(S\n  (NP (DT the) (NN moth{number}))\n  (VP (VBZ rests)\n    (PP (IN on) (NN bark)))"
        "\n  (. .))"
    )


def one_line(text):
    return re.sub(r"\s+", " ", text)


LAYOUTS = {
    "one a line": lambda n: one_line(sentence(n)) + "\n",
    "wrapped, one a line": lambda n: f"( {one_line(sentence(n))} )\n",
    "under TOP, one a line": lambda n: f"(TOP {one_line(sentence(n))})\n",
    "numbered": lambda n: f"{n}\t{one_line(sentence(n))}\n",
    "indented": lambda n: sentence(n) + "\n",
    "wrapped and indented": lambda n: f"( {sentence(n)} )\n\n",
    "with comments": lambda n: f"# tree {n}\n( {sentence(n)} )\n",
    "with a margin": lambda n: re.sub("(?m)^", "    ", sentence(n)) + "\n",
    "in markup": lambda n: f"<s>\n{sentence(n)}\n</s>\n",
    "wrapped and flush": lambda n: "( " + re.sub(r"\n +", "\n", sentence(n)) + " )\n",
}


def read_skipping(text):
    errors = []
    return [read.tree for read in read_trees(text, "f.mrg", on_bad=errors.append)], errors


def single_faults(text):
    """The text with each bracket in turn left out, and doubled."""
    for bracket in re.finditer(r"[()]", text):
        yield text[: bracket.start()] + text[bracket.end() :]
        yield text[: bracket.start()] + bracket[0] + text[bracket.start() :]


@pytest.mark.parametrize("broken", [0, 1, 3])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_one_wrong_bracket_loses_only_its_tree(layout, broken):
    texts = [LAYOUTS[layout](number) for number in range(4)]
    before, after = "".join(texts[:broken]), "".join(texts[broken + 1 :])
    expected, _ = read_skipping(before + after)
    first_line = before.count("\n") + 1
    for damaged in single_faults(texts[broken]):
        trees, errors = read_skipping(before + damaged + after)
        assert trees == expected, damaged
        assert errors
        assert all(0 <= error.line - first_line < damaged.count("\n") for error in errors)
        with pytest.raises(InputError):
            list(read_trees(before + damaged + after, "f.mrg"))


@pytest.mark.parametrize("layout", ["wrapped, one a line", "wrapped and indented", "one a line"])
def test_faults_that_cancel_out_do_not_merge_trees(layout):
    texts = [LAYOUTS[layout](number) for number in range(5)]
    expected, _ = read_skipping(texts[0] + texts[2] + texts[4])
    texts[1] = texts[1].replace("(. .)", "(X (. .)")
    texts[3] = texts[3].replace("(. .)", "(. .))")
    trees, errors = read_skipping("".join(texts))
    assert trees == expected
    assert len(errors) == 2


def test_many_broken_trees_are_each_listed():
    random = Random(3)
    texts = [LAYOUTS["wrapped, one a line"](number) for number in range(200)]
    broken = sorted(random.sample(range(0, 200, 2), 60))
    expected, _ = read_skipping("".join(t for n, t in enumerate(texts) if n not in broken))
    for number in broken:
        texts[number] = random.choice(list(single_faults(texts[number])))
    trees, errors = read_skipping("".join(texts))
    assert trees == expected
    assert sorted({error.line - 1 for error in errors}) == broken


def test_wrapped_trees_on_one_line():
    good = f"( {one_line(sentence(1))} )"
    trees, errors = read_skipping(f"{good} {good[:-1]} {good}\n")
    assert (trees, len(errors)) == (read_skipping(good * 2)[0], 1)


def test_an_error_gives_the_lines_that_are_lost():
    _, errors = read_skipping(f"{sentence(1)}\n{sentence(2)[:-1]}\n\n{sentence(3)}")
    assert [str(error) for error in errors] == [
        "f.mrg:6: this tree is never closed; add the closing bracket that is lost (lines 6 to 10)"
    ]
