-- One row: a label seen under a parent's label, with the weight of the level below.
-- weight = (discount + backoff) * kinds / (total + backoff * kinds)
CREATE VIEW parent_weight AS
SELECT
    seen.parent,
    seen.label,
    (setting.discount + setting.backoff) * count(*) / (sum(seen.n) + setting.backoff * count(*))
        AS weight
FROM exact_settings AS setting
CROSS JOIN parent_rules AS seen
GROUP BY seen.parent, seen.label;
