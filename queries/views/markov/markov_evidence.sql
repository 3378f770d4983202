-- One row: an event that the markov model weighs when it chooses among dependency trees, though it
-- is no factor of P(tree). `given` is the word in its context: the head for `valency` and `marker`,
-- the word beyond the phrase for `next_word`, its outermost word so far for `edge_word`, the
-- dependent for `relation`, and for the tagger's factors the word before.
CREATE VIEW markov_evidence AS
SELECT
    factor,
    level,
    head AS given,
    outcome,
    n,
    share,
    p,
    head_child,
    head_tag,
    side,
    previous,
    sibling,
    upos,
    tag,
    total,
    weight
FROM markov_estimates
WHERE
    factor IN ('valency', 'next_word', 'edge_word', 'marker', 'agreement', 'relation')
    OR factor GLOB 'tagger_*';
