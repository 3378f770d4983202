-- One row: a way in which a word's letters were seen capitalized, at one level of the markov model.
CREATE VIEW markov_casings AS
SELECT
    level,
    tag,
    head,
    initial,
    outcome,
    n,
    total,
    share,
    weight
FROM markov_events
WHERE factor = 'casing';
