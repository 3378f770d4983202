-- One row: a class of words under one state of a tag that some word of the class has.
-- backoff = what the state's words gave up by the discount (all, if it has none) * P(class | state)
-- P(class | state) = (types(class, state) + prior * P(class | tag)) / (types(state) + prior)
-- unknown = the part of backoff that goes to the words of this class that were never seen
CREATE VIEW latent_classes AS
WITH weighed AS (
    SELECT
        states.grammar_id AS grammar,
        tags.text AS tag,
        states.state,
        (1 - given.word_mix)
        * iif(states.types > 0, given.word_discount * states.types / states.n, 1.0)
        * (coalesce(seen.types, 0.0) + given.class_prior * class_tags.types / tags.types)
        / (states.types + given.class_prior) AS backoff,
        given.unknown_share,
        class_tags.symbol_id,
        class_tags.class_id
    FROM latent_settings AS given
    CROSS JOIN latent_class_tag AS class_tags
    CROSS JOIN latent_symbol AS tags ON class_tags.symbol_id = tags.id
    CROSS JOIN latent_state AS states ON class_tags.symbol_id = states.symbol_id
    LEFT JOIN latent_class_count AS seen
        ON
            class_tags.class_id = seen.class_id
            AND class_tags.symbol_id = seen.symbol_id
            AND states.grammar_id = seen.grammar_id
            AND states.state = seen.state
)

SELECT
    weighed.grammar,
    weighed.tag,
    weighed.state,
    latent_class.shape,
    latent_class.suffix,
    weighed.backoff,
    weighed.backoff * weighed.unknown_share AS unknown,
    weighed.symbol_id,
    weighed.class_id
FROM weighed
INNER JOIN latent_class ON weighed.class_id = latent_class.id;
