"""What holds for every reader, and what each makes of the oddities of its format."""

import re
from random import Random

import pytest

from hdstore import limits
from hdstore.errors import InputError
from hdstore.text.decoding import decode_trees
from hdstore.trees.formats.table import format_of
from hdstore.trees.reading import as_brackets, read_original, read_tree, read_trees
from hdstore.trees.writing import to_brackets, to_conllu
from tests.trees.format_writers import (
    DISCONTINUOUS,
    WRITERS,
    Item,
    penn,
    random_sentence,
    tiger,
)


def sentences(text, **options):
    return [read.sentence for read in read_trees(text, "f", **options)]


def shown(text, **options):
    """Without TOP, and with functions and indices."""
    return " ".join(to_brackets(one.tree)[5:-1] for one in sentences(text, **options))


def written(name, count, crossing=False):
    random = Random(name)
    items = [random_sentence(random, crossing) for _ in range(count)]
    return items, [WRITERS[name](item) + "\n" for item in items]


@pytest.mark.parametrize("name", WRITERS)
def test_trees_read_back_in_a_file_and_alone(name):
    items, texts = written(name, 60)
    format = format_of("".join(texts), "f")
    assert format.name == name.split()[0]
    for item, read in zip(items, read_trees("".join(texts), "f"), strict=True):
        expected = f"(TOP {penn(item)})"
        if name == "indonesian":
            expected = expected.replace(" 0)", " zero)")
        assert str(read.tree).lower() == expected.lower()
        assert read.tree.words() == read_tree(expected).words()
        assert read_original(read.original, format) == read.sentence
        as_penn = read_tree(as_brackets(format, read.original, read.sentence))
        assert as_penn.words() == read.tree.words()


@pytest.mark.parametrize("name", DISCONTINUOUS)
def test_discontinuous_trees_keep_their_words_and_arcs(name):
    items, texts = written(name, 100, crossing=True)
    for item, sentence in zip(items, sentences("".join(texts)), strict=True):
        lines = to_conllu(sentence.tree, lambda label, children: 0).splitlines()[1:]
        rows = [line.split("\t") for line in lines]
        assert [row[1] for row in rows] == [one.word for one in item.words()]
        assert [int(row[6]) for row in rows] == item.governors()


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("limit", ["DEPTH", "WORDS", "CHARACTERS", "TOKEN"])
def test_limits_hold_and_lose_only_their_tree(monkeypatch, name, limit):
    words = [Item("NN", "moth", position) for position in range(100)]
    big = Item("S", children=words)
    if limit == "TOKEN":
        words[0].word = "a" * (limits.MAX_TOKEN_CHARACTERS + 1)
    else:
        monkeypatch.setattr(limits, f"MAX_TREE_{limit}", 900 if limit == "CHARACTERS" else 20)
    for _ in range(20 * (limit == "DEPTH")):
        big = Item("S", children=[big])
    small = WRITERS[name](Item("S", children=[Item("NN", "owl")])) + "\n"
    errors = []
    text = f"{small}{WRITERS[name](big)}\n{small}"
    read = sentences(text, format=format_of(small, "f"), on_bad=errors.append)
    assert [one.tree.words() for one in read] == [["owl"], ["owl"]]
    assert ["the limit of" in error.problem for error in errors] == [True]


@pytest.mark.parametrize("name", WRITERS)
def test_damage_raises_only_input_errors_with_a_line(name):
    random, text, errors = Random(1), "".join(written(name, 2)[1]), []
    format = format_of(text, "f")
    for _ in range(100):
        start = random.randrange(len(text))
        junk = random.choice(["", "(", ")", "<", '"', "\t", "\n", "500", "]"])
        damaged = text[:start] + junk + text[start + random.randint(0, 9) :]
        sentences(damaged, format=format, on_bad=errors.append)
    assert errors
    assert all(1 <= error.line <= text.count("\n") + 2 for error in errors)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(S (-LRB- () (N a) (-RRB- )))", "(S (-LRB- -LRB-) (N a) (-RRB- -RRB-))"),
        ("(S (P () (N a) (P )))", "(S (P -LRB-) (N a) (P -RRB-))"),
        ("(S (( () (N a) () )))", "(S (-LRB- -LRB-) (N a) (-RRB- -RRB-))"),
        ("(S ($( () (N a) ($( )))", "(S ($-LRB- -LRB-) (N a) ($-LRB- -RRB-))"),
        ("(S (NP (N a) (P ()) (P )))", "(S (NP (N a) (P -LRB-)) (P -RRB-))"),
        ("(S ($( 1=() (N 0=a))", "(S (N a) ($-LRB- -LRB-))"),
        ("(S (SYM 1=2))", "(S (SYM 1=2))"),
        ("(S (N a) (.))", "(S (N a) (. .))"),
        ("(S (NP-SBJ *-1) to (VP go home) .)", "(S (X to) (VP (X go) (X home)) (. .))"),
        ("(NP-SBJ|<JJ-NN> (N a))", "(NP|<JJ-NN>-SBJ (N a))"),
        ("(S (NN-SB##lem=x-1|n=s## a))", "(S (NN-SB a))"),
        ("(S (V 1) (NP (N 0) (N 2)))\tb a c", "(S (N b) (V a) (NP (N c)))"),
        ("(S (V 1=a) (N 0=b))\ta comment", "(S (N b) (V a))"),
        ("(S (NP -SBJ (NN (ikan))) (SBAR (0) (CD (0))))", "(S (NP-SBJ (NN ikan)) (SBAR (CD 0)))"),
        ("(S (Z (()) (NN (ikan)) (Z ())))", "(S (Z -LRB-) (NN ikan) (Z -RRB-))"),
        (
            "(UTT+np (N</A[-1]+pp (H+v-fin a)) (P+vp) (())",
            "(np-UTT (pp-N</A[-1] (v-fin-H a)) (-LRB- -LRB-))",
        ),
        (
            r"\Tree [.S [.NP owls ] [.VP (often) hoot ] ]",
            "(S (NP owls) (VP (X -LRB-often-RRB-) (X hoot)))",
        ),
        ("(1) [S [N [owls]] [V [hoot]]]", "(S (N owls) (V hoot))"),
        (
            '[{"label": "N", "children": ["("]},\n# a note\n{"children": ["b"], "label": "V"}]',
            "(N -LRB-) (V b)",
        ),
        ("#BOS 1\n#2014 CARD -- -- 0 %% a year\n#EOS 1", "(CARD #2014)"),
        ('<s><terminals><t word="R&D" pos="N"/></terminals><!-- </s> --></s><s/>', "(N R&D)"),
    ],
)
def test_oddities(text, expected):
    assert shown(text) == expected


def test_punctuation_is_no_empty_constituent_even_if_those_are_allowed():
    assert shown("(S (N a) (rel) (.))", empties=True) == "(S (N a) (rel ) (. .))"


@pytest.mark.parametrize(
    "text", ["(S (N a) (V-HD b))", "(S (N a) (VP-H (V b)))", "(STA+fcl (S+n a) (P+v b))"]
)
def test_brackets_may_mark_their_heads(text):
    assert sentences(text)[0].tree.children[0].annotation.head == 1


def test_lemmas_of_the_deep_format():
    text = "( (IP-MAT (N (ORTHO owls) (METADATA (LEMMA owl))) (V (ORTHO hoot))) (ID a))"
    assert [tag.lemma for tag in sentences(text)[0].tree.tag_nodes()] == ["owl", None]


def test_floresta_keeps_the_id_and_text_of_its_comment():
    (sentence,) = sentences("#7 LG2-1 Chove (muito).\n(STA+fcl (P+v-fin Chove) (.))")
    assert (sentence.name, sentence.text) == ("LG2-1", "Chove (muito).")


@pytest.mark.parametrize(
    ("text", "elements", "tree"),
    [
        (
            "#BOS 1\na N -- SB 0 SB 500\nb V -- HD 500\n#500 S -- -- 0\n#EOS 1",
            [(1, "*", 1, "S", "SB")],
            "(N-SB-1 a) (S (V-HD b))",
        ),
        (
            '<alpino_ds><node cat="top"><node begin="0" index="4" pos="n" word="a"/>'
            '<node cat="inf"><node index="4" rel="su"/><node begin="1" pos="v" word="b"/></node>'
            "</node></alpino_ds>",
            [(1, "*", 1, "inf", "su")],
            "(n-1 a) (inf (v b))",
        ),
        (
            '<s><terminals><t id="1" word="a" pos="N"/><t id="2" word="*T*" pos="-NONE-"/>'
            '</terminals><nt id="3" cat="NP"><edge idref="2"/></nt></s>',
            [(1, "*T*", None, "NP", None)],
            "(N a)",
        ),
        ("(S (NP (-NONE- 1=*)) (V 2=b) (N 0=a))", [(1, "*", None, "NP", None)], "(S (N a) (V b))"),
    ],
)
def test_traces_and_secondary_edges_are_empty_elements(text, elements, tree):
    assert (sentences(text)[0].empty_elements, shown(text)) == (elements, tree)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("(S (NN a) (NN (b)))", "f:1: (NN (b)) has no word under a tag; remove the inner"),
        ("(S (N 0=a) (V 0=b))", "f:1: the position 0 is used twice"),
        ("(S (N 0=a) (V 2=b))", "f:1: the position 1 is missing"),
        ("#BOS 1\na N -- HD 501\n#EOS 1", "f:2: an edge leads to #501"),
        ("#BOS 1\na N -- HD 500\n#500 S -- HD 500\n#EOS 1", "f:1: a phrase lies under itself"),
        ("#BOS 1\na a N -- -- 0\nb N -- -- 0\n#EOS 1", "f:3: this line and the first differ"),
        ("#BOS 1\na N -- -- 0\n", "f:1: this sentence never ends"),
        ("#FORMAT 3\n\na N -- -- 0\n#EOS 1", "f:3: this line is in no sentence"),
        ("<corpus>\n<s><terminals>", "f:2: this <s> is never closed"),
        ("<s>\n<terminals>\n</s>", "f:3: this is not well-formed XML"),
        ('<alpino_ds><node word="a"/></alpino_ds>', "f:1: the word 'a' has no position"),
        ("a 0 0 [WORD] NN (TOP*) -", "f:1: this is a skeleton"),
        ("a 0 0 b NN (TOP* -\na 0 2 b NN *) -", "f:2: this word is out of order"),
        ('{"label": "N", "children": [1]}', "f:1: this tree is broken at '1]}'"),
        ("Owls\tNNS\t2\nhoot\tVBP\t0\n", "f: this is Malt-TAB"),
        ("[ The/DT owl/NN ]\nhoots/VBZ", "f: this is tagged text"),
        ('<?xml version="1.0"?>\n<a>b (c d)</a>', "f: this is XML with no sentence"),
    ],
)
def test_errors_name_the_place(text, error):
    with pytest.raises(InputError, match="^" + re.escape(error)):
        sentences(text)


@pytest.mark.parametrize("entity", ['SYSTEM "{}"', '"expanded"'])
def test_xml_entities_are_neither_fetched_nor_expanded(tmp_path, entity):
    (tmp_path / "outside").write_text("fetched")
    doctype = f"<!DOCTYPE c [<!ENTITY e {entity.format((tmp_path / 'outside').as_uri())}>]>\n"
    with pytest.raises(InputError, match=r"f:2: only XML's own entities"):
        sentences(doctype + "<alpino_ds><sentence>&e;</sentence></alpino_ds>")


def test_an_outside_dtd_is_not_read(tmp_path):
    (tmp_path / "a.dtd").write_text('<!ATTLIST t lemma CDATA "fetched">')
    text = f'<!DOCTYPE c SYSTEM "{(tmp_path / "a.dtd").as_uri()}">' + tiger(Item("N", "owl"))
    assert [tag.lemma for tag in sentences(text)[0].tree.tag_nodes()] == [None]


@pytest.mark.parametrize("saved_as", ["latin-1", "utf-8", "utf-16"])
def test_xml_is_read_as_declared_unless_it_was_saved_again_as_unicode(saved_as):
    text = '<?xml version="1.0" encoding="ISO-8859-1"?><s>Frösche</s>'
    assert decode_trees(text.encode(saved_as), "f") == text


@pytest.mark.parametrize("line", ["#12 (N é)", "#é\tN\t--\t--\t0", "(N é)"])
def test_only_a_comment_may_hold_any_bytes(line):
    with pytest.raises(InputError, match=r"f:2: .*--encoding"):
        decode_trees(f"# é\n{line}".encode("latin-1"), "f")
