-- One row: a rule of a label, without words: `rule` is NULL for the label over a word or over
-- nothing, whatever the word.
-- p = count(rule) / count(label)
CREATE VIEW label_rules AS
SELECT
    label.text AS label,
    rule.text AS rule,
    sum(seen.n) AS n,
    1.0 * sum(seen.n) / sum(sum(seen.n)) OVER (PARTITION BY label.text) AS p,
    sum(sum(seen.n)) OVER (PARTITION BY label.text) AS total
FROM rule_parent_count AS seen
INNER JOIN label ON label.id = seen.label_id
LEFT JOIN rule ON rule.id = seen.rule_id
GROUP BY label.text, rule.text;
