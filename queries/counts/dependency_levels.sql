-- The back-off levels of the markov model of dependency trees, most specific first. `label` is the
-- head's own relation and `head_child` its UPOS; `sibling` and `upos` are the dependent's.
-- Where a whole tag backs off to its UPOS, every event is counted and not just the distinct ones:
-- how many tags a context was seen with says little about it.
WITH levels (id, factor, features, lexical, counted_from, smoothing) AS (
    VALUES
    -- p1: the root's relation; then on each side of a word, each dependent's relation or STOP.
    (111, 'head', 'label head_tag', 0, NULL, 'head'),
    (112, 'head', 'label', 0, 111, NULL),
    (
        121, 'sibling',
        'label side previous brackets head_child punctuation reach earlier head_tag',
        1, NULL, 'sibling'
    ),
    (
        122, 'sibling',
        'label side previous brackets head_child punctuation reach earlier head_tag',
        0, 121, 'sibling'
    ),
    (
        123, 'sibling', 'label side previous brackets head_child punctuation reach earlier',
        0, NULL, 'sibling'
    ),
    (
        124, 'sibling', 'label side previous brackets head_child punctuation reach',
        0, 123, 'sibling'
    ),
    (
        125, 'sibling', 'label side previous brackets head_child punctuation',
        0, 124, 'sibling'
    ),
    (126, 'sibling', 'side previous brackets head_child punctuation', 0, 125, 'sibling'),
    (127, 'sibling', 'side previous brackets head_child', 0, 126, 'sibling'),
    (128, 'sibling', 'side head_child', 0, 127, 'sibling'),
    (129, 'sibling', '', 0, 128, NULL),
    -- p2, and at the root ptop: a dependent's UPOS, its whole tag, then its word in lower case.
    (131, 'upos', 'sibling side head_tag', 1, NULL, 'upos'),
    (132, 'upos', 'sibling side head_child label head_tag', 0, NULL, 'upos'),
    (133, 'upos', 'sibling side head_child label', 0, NULL, 'upos'),
    (134, 'upos', 'sibling side head_child', 0, 133, 'upos'),
    (135, 'upos', 'sibling', 0, 134, 'upos'),
    (136, 'upos', '', 0, 135, NULL),
    (141, 'tag', 'upos sibling side head_tag', 1, NULL, 'upos'),
    (142, 'tag', 'upos sibling side head_child head_tag', 0, NULL, 'upos'),
    (143, 'tag', 'upos sibling side head_child', 0, NULL, 'upos'),
    (144, 'tag', 'upos sibling', 0, 143, 'upos'),
    (145, 'tag', 'upos', 0, 144, NULL),
    (151, 'word', 'tag sibling side', 1, NULL, 'word'),
    (153, 'word', 'tag sibling side head_child label', 0, NULL, 'word'),
    (154, 'word', 'tag sibling side head_child', 0, 153, 'word'),
    (155, 'word', 'tag sibling', 0, 154, 'word'),
    (156, 'lexicon', 'tag', 0, NULL, 'lexicon'),
    (161, 'casing', 'tag initial', 1, NULL, 'casing'),
    (162, 'casing', 'upos tag initial', 0, NULL, 'casing'),
    (163, 'casing', 'upos initial', 0, NULL, 'casing'),
    (164, 'casing', '', 0, 163, 'casing'),
    -- The tagger, in which a word's "head" is the word before it, and `previous` the UPOS before
    -- that.
    (211, 'tagger_upos', 'head_tag', 1, NULL, 'tagger'),
    (212, 'tagger_upos', 'head_child previous head_tag', 0, NULL, 'tagger'),
    (213, 'tagger_upos', 'head_child previous', 0, NULL, 'tagger'),
    (214, 'tagger_upos', 'head_child', 0, 213, 'tagger'),
    (215, 'tagger_upos', '', 0, 214, NULL),
    (221, 'tagger_tag', 'upos head_tag', 1, NULL, 'tagger'),
    (222, 'tagger_tag', 'upos head_child head_tag previous', 0, NULL, 'tagger'),
    (223, 'tagger_tag', 'upos head_child head_tag', 0, 222, 'tagger'),
    (224, 'tagger_tag', 'upos head_child', 0, NULL, 'tagger'),
    (225, 'tagger_tag', 'upos', 0, 224, NULL),
    (231, 'tagger_word', 'tag', 1, NULL, 'tagger_word'),
    (232, 'tagger_word', 'tag head_child head_tag', 0, NULL, 'tagger_word'),
    (233, 'tagger_word', 'tag head_child', 0, NULL, 'tagger_word'),
    -- Evidence: each is the probability at its first level, over that at its last.
    (311, 'valency', 'side head_child', 1, NULL, 'evidence'),
    (312, 'valency', 'side head_child head_tag', 0, NULL, 'evidence'),
    (313, 'valency', 'side head_child', 0, NULL, NULL),
    (321, 'next_word', 'side head_child previous', 1, NULL, 'evidence'),
    (322, 'next_word', 'side head_child previous', 0, NULL, NULL),
    (323, 'edge_word', 'side head_child previous', 1, NULL, 'evidence'),
    (324, 'edge_word', 'side head_child previous', 0, NULL, NULL),
    (331, 'marker', 'sibling side head_child upos', 1, NULL, 'evidence'),
    (333, 'marker', 'sibling side head_child upos', 0, 331, 'evidence'),
    (334, 'marker', 'sibling', 0, NULL, NULL),
    (341, 'agreement', 'head_child upos sibling side', 0, NULL, 'evidence'),
    (342, 'agreement', 'head_child upos', 0, NULL, NULL),
    (351, 'relation', 'side upos tag', 1, NULL, 'evidence'),
    (352, 'relation', 'side upos tag', 0, 351, 'evidence'),
    (353, 'relation', 'side upos', 0, NULL, NULL),
    -- The rest only steer the search.
    (411, 'coarse_step', 'side previous head_child', 0, NULL, 'coarse_step'),
    (412, 'coarse_step', 'side previous', 0, 411, 'coarse_step'),
    (413, 'coarse_step', '', 0, 412, NULL),
    (421, 'coarse_label', 'head_child side previous', 0, NULL, 'coarse_step'),
    (422, 'coarse_label', 'head_child', 0, NULL, NULL),
    (431, 'coarse_upos', 'sibling side head_child', 0, NULL, 'coarse_step'),
    (432, 'coarse_upos', 'sibling', 0, 431, 'coarse_step'),
    (433, 'coarse_upos', '', 0, NULL, NULL)
)

SELECT
    id,
    factor,
    features,
    lexical,
    counted_from,
    'markov_' || smoothing || '_discount' AS discount_setting,
    'markov_' || smoothing || '_strength' AS strength_setting
FROM levels;
