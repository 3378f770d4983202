-- One row: a tag, and a lower-cased word or a class of unknown words, with P(word | tag).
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
        SELECT of_class.p FROM markov_class_probabilities AS of_class
        WHERE (of_class.class, of_class.tag_id) = (outcomes.class, tag.id)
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
