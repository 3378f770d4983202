-- One row: a context of the markov model, with the probability that it leaves to the next level.
-- mass = count(context) + strength * distinct outcomes
-- weight = (discount + strength) * distinct outcomes / mass
-- A context that was never seen has no row, and leaves everything.
CREATE VIEW markov_weights AS
WITH levels AS MATERIALIZED ( -- so that the settings are not looked up for every row
    SELECT
        id,
        discount,
        strength
    FROM markov_levels
),

contexts AS (
    SELECT
        total.given_id,
        total.context_id,
        total.level_id,
        total.n AS total,
        levels.discount,
        total.n + levels.strength * total.outcomes AS mass,
        (levels.discount + levels.strength) * total.outcomes AS spare
    FROM markov_total AS total
    CROSS JOIN levels ON total.level_id = levels.id
)

SELECT
    given_id,
    context_id,
    level_id,
    total,
    discount,
    mass,
    spare / mass AS weight
FROM contexts;
