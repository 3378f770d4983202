-- One row: a rule under one state of its parent, whatever its children's states.
-- p = (1 - mix) * (count(rule, state) + prior * unsplit) / (count(state) + prior) + mix * unsplit,
-- where unsplit = count(rule) / count(parent).
-- Of p, each use seen is worth per_use, and backoff is left for latent_children to share out.
CREATE VIEW latent_rules AS
WITH counted AS (
    SELECT
        latent_state.grammar_id AS grammar,
        latent_rule.id AS rule_id,
        latent_rule.text AS rule,
        latent_state.state,
        coalesce(latent_rule_total.n, 0.0) AS n,
        latent_state.n AS total,
        1.0 * latent_rule.n / latent_symbol.n AS unsplit
    FROM latent_rule
    INNER JOIN latent_symbol ON latent_rule.parent_id = latent_symbol.id
    INNER JOIN latent_state ON latent_rule.parent_id = latent_state.symbol_id
    LEFT JOIN latent_rule_total
        ON
            latent_state.grammar_id = latent_rule_total.grammar_id
            AND latent_rule.id = latent_rule_total.rule_id
            AND latent_rule_total.place = 0
            AND latent_state.state = latent_rule_total.state
),

smoothed AS (
    SELECT
        counted.grammar,
        counted.rule_id,
        counted.rule,
        counted.state,
        counted.n,
        given.pair_prior,
        (1 - given.rule_mix) * (counted.n + given.rule_prior * counted.unsplit)
        / (counted.total + given.rule_prior) + given.rule_mix * counted.unsplit AS p
    FROM latent_settings AS given
    CROSS JOIN counted
)

SELECT
    grammar,
    rule,
    state,
    n,
    p,
    p / (n + pair_prior) AS per_use,
    p * pair_prior / (n + pair_prior) AS backoff,
    rule_id
FROM smoothed;
