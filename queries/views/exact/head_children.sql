-- One row: a label seen as a child.
-- p = count(label as the head child) / count(label as any child)
CREATE VIEW head_children AS
SELECT
    label.text AS label,
    sum(seen.n * (child.slot = rule.head_slot)) AS n,
    1.0 * sum(seen.n * (child.slot = rule.head_slot)) / sum(seen.n) AS p,
    sum(seen.n) AS total
FROM rule_tag_count AS seen
INNER JOIN rule ON rule.id = seen.rule_id
INNER JOIN rule_child AS child ON child.rule_id = seen.rule_id
INNER JOIN label ON label.id = child.label_id
GROUP BY child.label_id;
