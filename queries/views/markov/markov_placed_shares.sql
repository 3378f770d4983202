-- One row: a row of `markov_shares` with its factor, and whether it is `at_root`: whether it
-- chooses the head of a sentence. Only there does a level with a head word have none.
CREATE VIEW markov_placed_shares AS
SELECT
    shares.given_id,
    shares.word_id,
    shares.context_id,
    shares.outcome,
    shares.level_id,
    shares.n,
    shares.total,
    shares.share,
    shares.weight,
    (
        SELECT level.factor FROM markov_level AS level
        WHERE level.id = shares.level_id
    ) AS factor,
    shares.given_id = 0 AND +shares.context_id IN (
        SELECT context.id
        FROM markov_level AS level
        CROSS JOIN markov_context AS context
            ON level.id = context.level_id AND context.label = 0 AND context.side = 0
        LEFT JOIN markov_symbol AS sibling ON context.sibling = sibling.id
        WHERE
            (level.lexical OR instr(level.features, 'sibling')) -- so that no other level is read
            AND (level.lexical OR (sibling.label = 'TOP' AND NOT sibling.is_tag))
    ) AS at_root
FROM markov_shares AS shares;
