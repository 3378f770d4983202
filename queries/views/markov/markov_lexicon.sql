-- One row: a tag, and a lower-cased word or a class of unknown words, with P(word | tag).
-- P(class | tag) = share(class, tag) + weight(class) * P(parent class | tag)
-- P(word | tag) = share(word, tag) + weight(tag) * weight(word) * P(the word's class | tag)
CREATE VIEW markov_lexicon AS
WITH outcomes AS (
    SELECT
        id,
        word,
        class,
        weight
    FROM markov_words
    UNION ALL
    SELECT
        -1 AS id,
        NULL AS word,
        class,
        unknown AS weight
    FROM markov_class_weights
)

SELECT
    tag.name AS tag,
    outcomes.word,
    outcomes.class,
    coalesce((
        SELECT seen.share
        FROM markov_shares AS seen
        WHERE (seen.given_id, seen.word_id, seen.context_id) = (0, outcomes.id, context.id)
    ), 0) + left_over.weight * outcomes.weight * (
        WITH RECURSIVE path (class, weight) AS (
            SELECT
                outcomes.class,
                1.0 AS weight
            UNION ALL
            SELECT
                step.parent,
                path.weight * step.weight AS weight
            FROM path
            INNER JOIN markov_class_weights AS step ON path.class = step.class
        )

        SELECT sum(path.weight * entry.share)
        FROM path
        CROSS JOIN markov_class_shares AS entry
            ON path.class = entry.class AND tag.id = entry.tag_id
    ) AS p
FROM markov_context AS context
CROSS JOIN markov_symbols AS tag ON context.tag = tag.id
CROSS JOIN markov_weights AS left_over
    ON left_over.given_id = 0 AND context.id = left_over.context_id
CROSS JOIN outcomes
WHERE context.level_id = (
    SELECT levels.id FROM markov_levels AS levels
    WHERE levels.factor = 'lexicon'
);
