-- One row: a function, or '' for none, that a label had in some context. `role` is '' where the
-- context holds no word. Smoothing is that of Witten and Bell (1991):
-- P(function | context) = share + weight * P(function | the context of the level before)
-- share = n / (total + 1.25 * kinds), weight = 1.25 * kinds / (total + 1.25 * kinds)
CREATE VIEW function_shares AS
SELECT
    role,
    word,
    label,
    level,
    context,
    function,
    n,
    n / sum(n + 1.25) OVER same_context AS share,
    1.25 * count(*) OVER same_context / sum(n + 1.25) OVER same_context AS weight
FROM (
    SELECT
        role,
        word,
        label,
        level,
        context,
        function,
        n
    FROM function_word_counts
    UNION ALL
    SELECT
        '' AS role,
        '' AS word,
        label,
        level,
        context,
        function,
        n
    FROM function_place_counts
) AS counts
WINDOW same_context AS (PARTITION BY role, word, label, level, context);
