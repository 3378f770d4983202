-- One row: a sibling, or STOP, seen next in a phrase, at one level of the markov model.
CREATE VIEW markov_siblings AS
SELECT
    level,
    label,
    parent,
    head_tag,
    head,
    head_child,
    side,
    previous,
    reach,
    brackets,
    outcome,
    n,
    total,
    share,
    weight
FROM markov_events
WHERE factor = 'sibling';
