-- One row: an event that one back-off level of the markov model saw, with everything as text.
-- P(outcome | context) = share + weight * P(outcome | the next level's context)
CREATE VIEW markov_events AS
SELECT
    factor,
    level,
    head,
    label,
    parent,
    head_child,
    head_tag,
    side,
    previous,
    reach,
    brackets,
    sibling,
    tag,
    initial,
    outcome,
    n,
    total,
    share,
    weight
FROM markov_estimates;
