-- One row: the share that one back-off level of the markov model gives to an event that it saw.
-- share = (count(event) - discount) / (count(context) + strength * distinct outcomes)
CREATE VIEW markov_shares AS
SELECT
    seen.given_id,
    seen.word_id,
    seen.context_id,
    seen.outcome,
    total.level_id,
    seen.n,
    total.n AS total,
    (seen.n - levels.discount) / (total.n + levels.strength * total.outcomes) AS share
FROM markov_count AS seen
CROSS JOIN markov_total AS total
    ON seen.given_id = total.given_id AND seen.context_id = total.context_id
CROSS JOIN markov_levels AS levels ON total.level_id = levels.id;
