-- One row: a rule of the smoothed PCFG. Only its words are smoothed.
-- p = P(rule | label), or for a word, P(some word | label) * P(word | label as a tag)
CREATE VIEW pcfg_smoothed AS
SELECT
    label,
    rule,
    NULL AS word,
    p
FROM label_rules
WHERE rule IS NOT NULL

UNION ALL

SELECT
    leaf.label,
    leaf.label || iif(words.word = '', ' ->', ' -> ' || words.word) AS rule,
    words.word,
    leaf.p * words.p AS p
FROM lexicon_smoothed AS words
INNER JOIN label_rules AS leaf ON leaf.label = words.tag
WHERE leaf.rule IS NULL;
