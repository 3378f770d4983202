-- One row: a rule seen under a parent's label, which is '' at the root. `rule` is NULL for a label
-- over a word or over nothing: the word comes from the lexicon, whatever the parent.
-- p = count(parent, rule) / count(parent, label)
CREATE VIEW parent_rules AS
SELECT
    coalesce(parent.text, '') AS parent,
    label.text AS label,
    rule.text AS rule,
    sum(seen.n) AS n,
    1.0 * sum(seen.n) / sum(sum(seen.n)) OVER context AS p,
    sum(sum(seen.n)) OVER context AS total
FROM rule_parent_count AS seen
INNER JOIN label ON label.id = seen.label_id
LEFT JOIN label AS parent ON parent.id = seen.parent_label_id
LEFT JOIN rule ON rule.id = seen.rule_id
GROUP BY label.text, seen.parent_label_id, rule.text
WINDOW context AS (PARTITION BY label.text, seen.parent_label_id);
