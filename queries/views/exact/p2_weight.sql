-- One row: a slot of a rule seen with a head word, with the weight of the level below.
-- weight = (discount + backoff) * kinds / (total + backoff * kinds)
CREATE VIEW p2_weight AS
SELECT
    rule.text AS rule,
    head.text AS head,
    context.slot,
    (setting.discount + setting.backoff) * context.kinds
    / (context.n + setting.backoff * context.kinds) AS weight,
    rule.head_slot
FROM p2_context AS context
INNER JOIN rule ON rule.id = context.rule_id
INNER JOIN word AS head ON head.id = context.head_id
CROSS JOIN exact_settings AS setting;
