-- The back-off levels of the markov model's factors, most specific first. A store takes a copy, as
-- `markov_level`, when it first counts. It counts with that copy from then on, edits included.
WITH levels (id, factor, features, lexical, counted_from) AS (
    VALUES
    -- p1: the head child, then each sibling or STOP.
    (11, 'head', 'label head_tag parent', 1, NULL),
    (12, 'head', 'label head_tag parent', 0, 11),
    (13, 'head', 'label head_tag', 0, 12),
    (21, 'sibling', 'label side previous brackets head_tag head_child reach parent', 1, NULL),
    (22, 'sibling', 'label side previous brackets head_tag', 1, 21),
    (23, 'sibling', 'label side previous brackets head_child reach head_tag parent', 0, 21),
    (24, 'sibling', 'label side previous brackets head_child reach head_tag', 0, 23),
    (25, 'sibling', 'label side previous brackets head_child reach', 0, 24),
    (26, 'sibling', 'label side previous brackets head_child', 0, 25),
    (27, 'sibling', 'label side previous brackets', 0, 26),
    (28, 'sibling', 'label side', 0, 27),
    (29, 'sibling', '', 0, 28),
    -- p2, and at the root ptop: a sibling's head tag, then its head word in lower case.
    (31, 'tag', 'sibling label side head_child head_tag previous', 1, NULL),
    (32, 'tag', 'sibling label side head_child head_tag previous parent', 0, NULL),
    (33, 'tag', 'sibling label side head_child head_tag previous', 0, 32),
    (34, 'tag', 'sibling label side head_child', 0, 33),
    (35, 'tag', 'sibling label', 0, 34),
    (36, 'tag', 'sibling', 0, 35),
    (41, 'word', 'tag side sibling label head_tag', 1, NULL),
    (42, 'word', 'tag side', 1, 41),
    (43, 'word', 'tag sibling label side head_child head_tag previous', 0, NULL),
    (44, 'word', 'tag sibling label side', 0, 43),
    (45, 'word', 'tag sibling', 0, 44),
    (46, 'lexicon', 'tag', 0, NULL),
    -- Each word's capitals.
    (51, 'casing', 'tag initial', 1, NULL),
    (52, 'casing', 'tag initial', 0, 51),
    (53, 'casing', '', 0, 52),
    -- The rest steer the search and decoding, and the parser expects them in this shape.
    (61, 'coarse_head', 'label', 0, NULL),
    (62, 'coarse_unary', 'label', 0, NULL),
    (63, 'coarse_sibling', 'label side previous head_child', 0, NULL),
    (64, 'coarse_sibling', 'label side', 0, 63),
    (65, 'coarse_sibling', '', 0, 64),
    (71, 'tag_before', 'label', 0, NULL),
    (72, 'tag_before', '', 0, NULL),
    (73, 'tag_before_head', 'label', 0, NULL),
    (74, 'tag_before_head', '', 0, NULL),
    (75, 'tag_after', 'label', 0, NULL),
    (76, 'tag_after', '', 0, NULL)
),

-- Words go on to the lexicon and their classes, and capitals to even odds. The rest end unsmoothed.
placed AS (
    SELECT
        id,
        factor,
        features,
        lexical,
        counted_from,
        factor IN ('word', 'lexicon', 'casing')
        OR id < max(id) OVER (PARTITION BY factor) AS backs_off
    FROM levels
)

SELECT
    id,
    factor,
    features,
    lexical,
    counted_from,
    iif(backs_off, 'markov_' || factor || '_discount', NULL) AS discount_setting,
    iif(backs_off, 'markov_' || factor || '_strength', NULL) AS strength_setting
FROM placed;
