-- One row: a rule with any states of its parent and children, seen or not.
-- p = P(rule, left_state, right_state | state) = share + backoff * P(left_state) * P(right_state)
CREATE VIEW latent_rules_smoothed AS
SELECT
    parents.grammar,
    parents.rule,
    parents.state,
    lefts.state AS left_state,
    rights.state AS right_state,
    coalesce(seen.n, 0.0) * parents.per_use + parents.backoff * lefts.p * rights.p AS p,
    parents.rule_id
FROM latent_rules AS parents
CROSS JOIN latent_children AS lefts
    ON parents.grammar = lefts.grammar AND parents.rule_id = lefts.rule_id AND lefts.place = 1
CROSS JOIN latent_children AS rights
    ON parents.grammar = rights.grammar AND parents.rule_id = rights.rule_id AND rights.place = 2
LEFT JOIN latent_rule_count AS seen
    ON
        parents.grammar = seen.grammar_id
        AND parents.rule_id = seen.rule_id
        AND parents.state = seen.state
        AND lefts.state = seen.left_state
        AND rights.state = seen.right_state;
