-- One row: a rule of a label under a parent's label, seen there or not.
-- p = share + weight * P(rule | label)
CREATE VIEW parent_rules_smoothed AS
SELECT
    context.parent,
    below.label,
    below.rule,
    coalesce(seen.share, 0) + context.weight * below.p AS p
FROM parent_weight AS context
INNER JOIN label_rules AS below ON below.label = context.label
LEFT JOIN parent_share AS seen
    ON seen.parent = context.parent AND seen.label = below.label AND seen.rule IS below.rule;
