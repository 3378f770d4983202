-- One row: a word seen as the head of a sentence, with its discounted share.
-- share = (n - discount) / (total + backoff * kinds)
CREATE VIEW ptop_share AS
WITH context AS (
    SELECT
        sum(n) AS n,
        count(*) AS kinds
    FROM ptop_count
)

SELECT
    head.text AS head,
    (seen.n - setting.discount) / (context.n + setting.backoff * context.kinds) AS share,
    seen.n,
    context.n AS total
FROM exact_settings AS setting
CROSS JOIN context
CROSS JOIN ptop_count AS seen
INNER JOIN word AS head ON head.id = seen.head_id;
