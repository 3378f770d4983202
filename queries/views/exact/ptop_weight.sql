-- One row: the only one, with the weight that ptop gives to the level below it.
-- weight = (discount + backoff) * kinds / (total + backoff * kinds)
CREATE VIEW ptop_weight AS
SELECT
    (setting.discount + setting.backoff) * count(*) / (sum(seen.n) + setting.backoff * count(*))
        AS weight
FROM exact_settings AS setting
CROSS JOIN ptop_count AS seen;
