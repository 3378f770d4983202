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
    iif(
        shares.given_id != 0, 0, +shares.context_id IN (
            SELECT context.id
            FROM markov_level AS level
            CROSS JOIN markov_symbol AS top ON top.label = 'TOP' AND NOT top.is_tag
            CROSS JOIN markov_context AS context
                ON
                    level.id = context.level_id
                    AND (context.label, context.side, context.parent) = (0, 0, 0)
                    AND (context.head_child, context.head_tag, context.previous) = (0, 0, 0)
                    AND (context.reach, context.brackets) = (0, 0)
                    AND context.sibling IN (top.id, iif(level.lexical, 0, top.id))
        )
    ) AS at_root
FROM markov_shares AS shares;
