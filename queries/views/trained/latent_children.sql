-- One row: a state of a rule's left (place 1) or right (place 2) child, whatever the other states.
-- p = (count(rule, place, state) + prior * P(state | child's symbol)) / (count(rule) + prior)
CREATE VIEW latent_children AS
WITH places AS (
    SELECT 1 AS place
    UNION
    SELECT 2 AS place
)

SELECT
    latent_states.grammar,
    latent_rule.text AS rule,
    places.place,
    latent_states.state,
    (coalesce(latent_rule_total.n, 0.0) + given.child_prior * latent_states.p)
    / (latent_rule.n + given.child_prior) AS p,
    latent_rule.id AS rule_id
FROM latent_settings AS given
CROSS JOIN places
CROSS JOIN latent_rule
CROSS JOIN latent_states
    ON latent_states.symbol_id = iif(places.place = 1, latent_rule.left_id, latent_rule.right_id)
LEFT JOIN latent_rule_total
    ON
        latent_states.grammar = latent_rule_total.grammar_id
        AND latent_rule.id = latent_rule_total.rule_id
        AND places.place = latent_rule_total.place
        AND latent_states.state = latent_rule_total.state;
