-- One row: a dependent seen in a slot of a rule under any head word, with its discounted share.
-- share = (n - discount) / (total + backoff * kinds)
CREATE VIEW slot_share AS
SELECT
    rule.text AS rule,
    seen.slot,
    dependent.text AS dependent,
    (seen.n - setting.discount) / (context.n + setting.backoff * context.kinds) AS share,
    seen.n,
    context.n AS total,
    rule.head_slot
FROM slot_count AS seen
INNER JOIN slot_context AS context
    ON context.rule_id = seen.rule_id AND context.slot = seen.slot
INNER JOIN rule ON rule.id = seen.rule_id
INNER JOIN word AS dependent ON dependent.id = seen.dependent_id
CROSS JOIN exact_settings AS setting;
