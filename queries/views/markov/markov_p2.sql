-- One row: a dependent's tag or word, given the head word that it depends on, at one back-off level
-- of the markov model. `head` is NULL at the levels that leave the word out.
-- The parser reads `share` and `weight` here, and finds a row by its last four columns.
CREATE VIEW markov_p2 AS
SELECT
    head,
    outcome AS dependent,
    level,
    n,
    share,
    p,
    factor,
    label,
    parent,
    head_child,
    head_tag,
    side,
    previous,
    sibling,
    iif(factor = 'tag', outcome, tag) AS tag,
    iif(factor = 'upos', outcome, upos) AS upos,
    total,
    weight,
    given_id,
    word_id,
    context_id,
    outcome_id
FROM markov_estimates
WHERE +level IN ( -- first, as the cheaper test
    SELECT own.id FROM markov_level AS own
    WHERE own.factor IN ('upos', 'tag', 'word', 'lexicon')
) AND NOT at_root;
