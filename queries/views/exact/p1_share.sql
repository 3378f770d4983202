-- One row: a rule seen under a label and head word, with its discounted share.
-- share = (n - discount) / (total + backoff * kinds)
CREATE VIEW p1_share AS
SELECT
    label.text AS label,
    rule.text AS rule,
    head.text AS head,
    (seen.n - setting.discount) / (context.n + setting.backoff * context.kinds) AS share,
    seen.n,
    context.n AS total,
    rule.head_slot
FROM p1_count AS seen
INNER JOIN p1_context AS context
    ON context.label_id = seen.label_id AND context.head_id = seen.head_id
INNER JOIN label ON label.id = seen.label_id
INNER JOIN rule ON rule.id = seen.rule_id
INNER JOIN word AS head ON head.id = seen.head_id
CROSS JOIN exact_settings AS setting;
