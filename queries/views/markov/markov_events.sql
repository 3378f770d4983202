-- One row: an event that one back-off level of the markov model saw, with everything as text.
-- P(outcome | context) = share + weight * P(outcome | the next level's context)
CREATE VIEW markov_events AS
SELECT
    context.factor,
    context.level_id AS level,
    head.text AS head,
    context.label,
    context.parent,
    context.head_child,
    context.head_tag,
    context.side,
    context.previous,
    context.reach,
    context.brackets,
    context.sibling,
    context.tag,
    context.initial,
    CASE
        WHEN shares.word_id != 0 THEN word.text
        WHEN context.factor != 'casing' THEN coalesce(symbol.name, 'STOP')
        WHEN shares.outcome = 0 THEN 'lower'
        WHEN shares.outcome = 1 THEN 'capital'
        WHEN shares.outcome = 2 THEN 'upper'
        ELSE 'mixed'
    END AS outcome,
    shares.n,
    shares.total,
    shares.share,
    shares.weight
FROM markov_shares AS shares
INNER JOIN markov_contexts AS context ON shares.context_id = context.id
LEFT JOIN markov_word AS head ON shares.given_id = head.id
LEFT JOIN markov_word AS word ON shares.word_id = word.id
LEFT JOIN markov_symbols AS symbol ON shares.outcome = symbol.id;
