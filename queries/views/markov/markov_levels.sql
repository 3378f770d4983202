-- One row: a back-off level of one of the markov model's factors, most specific first.
-- Its context is `features`, and the word `given`. It counts every event, or with `counted_from`
-- the distinct events of that level (Kneser-Ney). Counting and parsing both follow these rows, so
-- a change here needs `hdstore rebuild`.
CREATE VIEW markov_levels AS
WITH levels (id, factor, features, given, counted_from) AS (
    VALUES
    (11, 'head', 'label parent head_tag', 'head_word', NULL),
    (12, 'head', 'label parent head_tag', NULL, 11),
    (13, 'head', 'label head_tag', NULL, 12),
    (21, 'sibling', 'label side previous head_child head_tag parent', 'head_word', NULL),
    (22, 'sibling', 'label side previous head_child head_tag parent', NULL, 21),
    (23, 'sibling', 'label side previous head_child head_tag', NULL, 22),
    (24, 'sibling', 'label side previous head_child', NULL, 23),
    (25, 'sibling', 'label side previous', NULL, 24),
    (26, 'sibling', 'label side', NULL, 25),
    (27, 'sibling', '', NULL, 26),
    (31, 'tag', 'sibling label side head_child head_tag previous', 'head_word', NULL),
    (32, 'tag', 'sibling label side head_child head_tag previous', NULL, 31),
    (33, 'tag', 'sibling label side head_child', NULL, 32),
    (34, 'tag', 'sibling label', NULL, 33),
    (35, 'tag', 'sibling', NULL, 34),
    (41, 'word', 'tag sibling label side head_tag', 'head_word', NULL),
    (42, 'word', 'tag sibling label side head_child head_tag previous', NULL, NULL),
    (43, 'word', 'tag sibling label side', NULL, 42),
    (44, 'word', 'tag sibling', NULL, 43),
    (51, 'lexicon', 'tag', NULL, NULL),
    (61, 'casing', 'tag initial', 'head_word', NULL),
    (62, 'casing', 'tag initial', NULL, 61),
    (63, 'casing', '', NULL, 62),
    (71, 'coarse_head', 'label', NULL, NULL),
    (75, 'coarse_unary', 'label', NULL, NULL),
    (81, 'coarse_sibling', 'label side previous head_child', NULL, NULL),
    (82, 'coarse_sibling', 'label side', NULL, 81),
    (83, 'coarse_sibling', '', NULL, 82)
),

placed AS (
    SELECT
        id,
        factor,
        features,
        given,
        counted_from,
        -- Words go on to the lexicon and then to their classes. Other factors end unsmoothed.
        factor IN ('word', 'lexicon', 'casing') OR id < max(id) OVER (PARTITION BY factor) AS backs_off
    FROM levels
)

SELECT
    placed.id,
    placed.factor,
    placed.features,
    placed.given,
    placed.counted_from,
    coalesce(discount.value * placed.backs_off, 0.0) AS discount,
    coalesce(strength.value * placed.backs_off, 0.0) AS strength
FROM placed
LEFT JOIN settings AS discount ON discount.name = 'markov.' || placed.factor || '.discount'
LEFT JOIN settings AS strength ON strength.name = 'markov.' || placed.factor || '.strength';
