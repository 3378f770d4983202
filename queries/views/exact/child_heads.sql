-- One row: the head word of a child, seen under the child's label and its parent's head word.
-- Head children count too.
-- p = count(label, head, dependent) / count(label, head)
CREATE VIEW child_heads AS
SELECT
    label.text AS label,
    head.text AS head,
    dependent.text AS dependent,
    seen.n,
    1.0 * seen.n / context.n AS p,
    context.n AS total
FROM child_count AS seen
INNER JOIN child_context AS context
    ON context.head_id = seen.head_id AND context.label_id = seen.label_id
INNER JOIN word AS head ON head.id = seen.head_id
INNER JOIN word AS dependent ON dependent.id = seen.dependent_id
INNER JOIN label ON label.id = seen.label_id;
