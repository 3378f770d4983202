-- One row: a head child seen under a phrase, at one level of the markov model.
CREATE VIEW markov_heads AS
SELECT
    level,
    label,
    parent,
    head_tag,
    head,
    outcome,
    n,
    total,
    share,
    weight
FROM markov_events
WHERE factor = 'head';
