-- One row: a step of a rule (its head child, a sibling or STOP), given the phrase's head word, at
-- one back-off level of the markov model. `head` is NULL at the levels that leave the word out.
-- The parser reads `share` and `weight` here, and finds a row by its last four columns.
CREATE VIEW markov_p1 AS
SELECT
    head,
    label,
    level,
    outcome,
    n,
    share,
    p,
    factor,
    parent,
    head_child,
    head_tag,
    side,
    previous,
    reach,
    brackets,
    earlier,
    punctuation,
    total,
    weight,
    given_id,
    word_id,
    context_id,
    outcome_id
FROM markov_estimates
WHERE word_id = 0 AND +level IN (
    SELECT own.id FROM markov_level AS own
    WHERE own.factor IN ('head', 'sibling')
);
