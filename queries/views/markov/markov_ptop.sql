-- One row: the tag of a sentence's head word, or that word given its tag, at one back-off level of
-- the markov model. `head` is NULL in the rows for tags.
-- The parser reads `share` and `weight` here, and finds a row by its last four columns.
CREATE VIEW markov_ptop AS
SELECT
    iif(factor = 'word', outcome, NULL) AS head,
    level,
    n,
    share,
    p,
    factor,
    iif(factor = 'tag', outcome, tag) AS tag,
    iif(factor = 'upos', outcome, upos) AS upos,
    total,
    weight,
    given_id,
    word_id,
    context_id,
    outcome_id
FROM markov_estimates
WHERE +level IN (
    SELECT own.id FROM markov_level AS own
    WHERE own.factor IN ('upos', 'tag', 'word')
) AND at_root;
