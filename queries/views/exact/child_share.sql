-- One row: a child's head word seen under its label and its parent's head, with its share.
-- share = (n - discount) / (total + backoff * kinds)
CREATE VIEW child_share AS
SELECT
    label.text AS label,
    head.text AS head,
    dependent.text AS dependent,
    (seen.n - setting.discount) / (context.n + setting.backoff * context.kinds) AS share,
    seen.n,
    context.n AS total
FROM child_count AS seen
INNER JOIN child_context AS context
    ON context.label_id = seen.label_id AND context.head_id = seen.head_id
INNER JOIN label ON label.id = seen.label_id
INNER JOIN word AS head ON head.id = seen.head_id
INNER JOIN word AS dependent ON dependent.id = seen.dependent_id
CROSS JOIN exact_settings AS setting;
