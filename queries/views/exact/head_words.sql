-- One row: a word that can head a label. This is the last level of ptop and p2.
-- p = sum over tags of P(tag | label) * P(head | tag)
CREATE VIEW head_words AS
WITH pairs AS (
    SELECT
        label.text AS label,
        label.id AS label_id,
        head.word AS head,
        head.is_class,
        -- One sum over lexicon_smoothed would say the same, but could use no index.
        coalesce((
            SELECT sum(tags.p * known.p)
            FROM label_tags AS tags
            CROSS JOIN lexicon_known AS known
            WHERE tags.label = label.text AND known.tag = tags.tag AND known.word = head.word
        ), (
            SELECT sum(tags.p * classes.p)
            FROM label_tags AS tags
            CROSS JOIN lexicon_unknown AS classes
            WHERE
                head.is_class AND tags.label = label.text
                AND classes.tag = tags.tag AND classes.word = head.word
        )) AS p
    FROM exact_vocabulary AS head
    CROSS JOIN label
)

SELECT
    label,
    head,
    p,
    label_id,
    is_class
FROM pairs
WHERE p > 0;
