-- One row: an event that one back-off level of the markov model saw, as text and as ids, with its
-- smoothed probability. The views of single factors are parts of this one.
CREATE VIEW markov_estimates AS
SELECT
    seen.factor,
    seen.level_id AS level,
    seen.at_root,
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
    context.upos,
    context.earlier,
    context.punctuation,
    CASE
        WHEN seen.word_id != 0 THEN word.text
        WHEN seen.factor = 'agreement' THEN seen.outcome || ' differing'
        WHEN seen.factor != 'casing' THEN coalesce(symbol.name, 'STOP')
        WHEN seen.outcome = 0 THEN 'lower'
        WHEN seen.outcome = 1 THEN 'capital'
        WHEN seen.outcome = 2 THEN 'upper'
        ELSE 'mixed'
    END AS outcome,
    seen.n,
    seen.total,
    seen.share,
    seen.weight,
    seen.p,
    seen.given_id,
    seen.word_id,
    seen.context_id,
    seen.outcome AS outcome_id
FROM markov_smoothed AS seen
LEFT JOIN markov_word AS head ON seen.given_id = head.id
LEFT JOIN markov_word AS word ON seen.word_id = word.id
LEFT JOIN markov_contexts AS context ON seen.context_id = context.id
LEFT JOIN markov_symbols AS symbol ON seen.outcome = symbol.id;
