-- One row: the label of a child seen under a head word, with the weight of the level below.
-- weight = (discount + backoff) * kinds / (total + backoff * kinds)
CREATE VIEW child_weight AS
SELECT
    label.text AS label,
    head.text AS head,
    (setting.discount + setting.backoff) * context.kinds
    / (context.n + setting.backoff * context.kinds) AS weight
FROM child_context AS context
INNER JOIN label ON label.id = context.label_id
INNER JOIN word AS head ON head.id = context.head_id
CROSS JOIN exact_settings AS setting;
