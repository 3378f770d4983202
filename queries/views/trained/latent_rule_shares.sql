-- One row: a rule seen with these states of its parent and children.
-- share = count(rule, state, left_state, right_state) * the rule's per_use under that state
CREATE VIEW latent_rule_shares AS
SELECT
    latent_rules.grammar,
    latent_rules.rule,
    latent_rules.state,
    latent_rule_count.left_state,
    latent_rule_count.right_state,
    latent_rule_count.n,
    latent_rule_count.n * latent_rules.per_use AS share,
    latent_rules.rule_id
FROM latent_rules
CROSS JOIN latent_rule_count
    ON
        latent_rules.grammar = latent_rule_count.grammar_id
        AND latent_rules.rule_id = latent_rule_count.rule_id
        AND latent_rules.state = latent_rule_count.state;
