-- One row: a slot of a rule, under any head word, with the weight of the level below.
-- weight = (discount + backoff) * kinds / (total + backoff * kinds)
CREATE VIEW slot_weight AS
SELECT
    rule.text AS rule,
    context.slot,
    (setting.discount + setting.backoff) * context.kinds
    / (context.n + setting.backoff * context.kinds) AS weight,
    rule.head_slot
FROM slot_context AS context
INNER JOIN rule ON rule.id = context.rule_id
CROSS JOIN exact_settings AS setting;
