-- One row: the share that one back-off level of the markov model gives to an event that it saw.
-- share = (count(event) - discount) / mass(context)
CREATE VIEW markov_shares AS
SELECT
    seen.given_id,
    seen.word_id,
    seen.context_id,
    seen.outcome,
    seen.level_id,
    seen.n,
    context.total,
    (seen.n - context.discount) / context.mass AS share,
    context.weight
FROM markov_count AS seen
CROSS JOIN markov_weights AS context
    ON seen.given_id = context.given_id AND seen.context_id = context.context_id;
