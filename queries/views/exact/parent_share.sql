-- One row: a rule seen under a parent's label, with its discounted share.
-- share = (n - discount) / (total + backoff * kinds)
CREATE VIEW parent_share AS
SELECT
    seen.parent,
    seen.label,
    seen.rule,
    (seen.n - setting.discount)
    / (seen.total + setting.backoff * count(*) OVER (PARTITION BY seen.parent, seen.label))
        AS share,
    seen.n,
    seen.total
FROM exact_settings AS setting
CROSS JOIN parent_rules AS seen;
