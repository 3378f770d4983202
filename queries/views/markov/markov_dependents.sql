-- One row: a word seen as a sibling's head word, at one level of the markov model.
CREATE VIEW markov_dependents AS
SELECT
    level,
    label,
    head_tag,
    head,
    head_child,
    side,
    previous,
    sibling,
    tag,
    outcome,
    n,
    total,
    share,
    weight
FROM markov_events
WHERE factor IN ('word', 'lexicon');
