-- One row: a context of the markov model, with the probability that it leaves to the next level.
-- weight = (discount + strength) * distinct outcomes / (count + strength * distinct outcomes)
-- A context that was never seen has no row, and leaves everything.
CREATE VIEW markov_weights AS
SELECT
    total.given_id,
    total.context_id,
    total.level_id,
    total.n AS total,
    (levels.discount + levels.strength) * total.outcomes
    / (total.n + levels.strength * total.outcomes) AS weight
FROM markov_total AS total
CROSS JOIN markov_levels AS levels ON total.level_id = levels.id;
