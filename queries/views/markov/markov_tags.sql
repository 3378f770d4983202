-- One row: a tag seen as a sibling's head tag, at one level of the markov model.
CREATE VIEW markov_tags AS
SELECT
    level,
    label,
    parent,
    head_tag,
    head,
    head_child,
    side,
    previous,
    sibling,
    outcome,
    n,
    total,
    share,
    weight
FROM markov_events
WHERE factor = 'tag';
