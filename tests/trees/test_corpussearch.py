from itertools import permutations

import pytest

from hdstore.trees.reading import clean_original, read_trees

WITH_LEMMAS = (
    "( (IP-MAT (NP-SBJ *con*) (VBDI sá-sjá) (NP-OB1 (NS-A flugur-fluga) (NUM-A 0-0)) (. .-.))"
    " (ID SAGA,.1))"
)
WITHOUT_LEMMAS = (
    "( (IP-MAT (NP-SBJ (N well-being)) (VBP grows) (NP-OB1 (NUM 0)) (C 0) (. .)) (ID ESSAY,1.2))"
)
SHORT = "( (FRAG (N tea-time)) (ID NOTE,.2))"
SHORT_WITHOUT_ID = "( (FRAG (N tea-time)))"


def words(text):
    return [" ".join(read.tree.words()) for read in read_trees(text, "f.psd") if read.tree]


def test_lemmas_and_empty_elements_are_no_part_of_the_words():
    assert words(f"{WITH_LEMMAS}\n\n{WITHOUT_LEMMAS}") == ["sá flugur 0 .", "well-being grows 0 ."]


def test_the_id_names_the_tree():
    assert next(read_trees(WITH_LEMMAS, "f.psd")).name == "SAGA,.1"


@pytest.mark.parametrize(
    ("leaf", "word"),
    [
        ("---", "-"),
        ("mynda--mynd", "mynda-"),
        ("e-mails-e-mail", "e-mails"),
        ("<dash/>", "<dash/>"),
    ],
)
def test_a_word_with_a_lemma_keeps_its_own_hyphens(leaf, word):
    assert words(WITH_LEMMAS.replace("sá-sjá", leaf)) == [f"{word} flugur 0 ."]


@pytest.mark.parametrize("short", [SHORT, SHORT_WITHOUT_ID])
def test_a_short_tree_follows_its_neighbours(short):
    assert words(f"{WITH_LEMMAS}\n\n{short}\n\n{WITH_LEMMAS}")[1] == "tea"
    assert words(f"{WITHOUT_LEMMAS}\n\n{short}\n\n{WITHOUT_LEMMAS}")[1] == "tea-time"
    assert words(short) == ["tea-time"]


def test_originals_read_the_same_alone_and_in_any_company():
    reads = [
        *read_trees(f"{WITH_LEMMAS}\n\n{SHORT}\n\n{SHORT_WITHOUT_ID}\n\n{WITH_LEMMAS}", "a.psd"),
        *read_trees(f"{WITHOUT_LEMMAS}\n\n{SHORT}", "b.psd"),
        *read_trees(f"{SHORT_WITHOUT_ID}\n( (NP (CD 0) (NN *really*)) )", "c.mrg"),
    ]
    assert all(clean_original(read.original) == read.tree for read in reads)
    for company in permutations(reads, 3):
        again = read_trees("\n".join(read.original for read in company), "joined.mrg")
        assert [read.tree for read in again] == [read.tree for read in company]


def test_a_tag_named_id_deep_in_a_tree_is_a_tag():
    assert words("( (S (N user) (NP (ID x17))) )") == ["user x17"]


def test_keyaki():
    text = (
        "( (IP-MAT (NP-SBJ;{MAN} *speaker+hearer*) (PP (NP;*OB1* (N 犬)) (P を)) (NP-OB1 *を*)\n"
        "          (VB 見る) (PU 。))\n  (ID 1_textbook;JP))"
    )
    (read,) = read_trees(text, "f.psd")
    assert str(read.tree) == "(TOP (IP (PP (NP (N 犬)) (P を)) (VB 見る) (PU 。)))"
    assert read.name == "1_textbook;JP"


def test_metadata_and_line_breaks_are_no_words():
    text = (
        "( (VERSION (FORMAT dash)))\n"
        "( (METADATA (AUTHOR ANNE:FEMALE) (LETTER N_001)) (IP-IMP (VBI come) (LB |) (ADV soon))"
        " (ID N,1.1))"
    )
    assert words(text) == ["come soon"]


def test_leaves_that_hold_their_lemma_in_a_node():
    leaves = "".join(
        f"(N (ORTHO {word}) (METADATA (LEMMA x)))" for word in ("tea-time", "ice-age", "sea-bed")
    )
    (read,) = read_trees(f"( (NP {leaves}) (METADATA (ID N,1)))", "f.psd")
    assert str(read.tree) == "(TOP (NP (N tea-time) (N ice-age) (N sea-bed)))"
    assert read.name == "N,1"


def test_no_lemma_is_left_in_icepahc(shared):
    text = (shared / "treebanks/icepahc/1985.sagan.nar-fic.psd").read_text(encoding="utf-8")
    tokens = " ".join(words(text)).split(" ")
    assert len(tokens) > 20_000
    assert [token for token in tokens if "-" in token[:-1] or token[0] == "*" or token == "0"] == []
