-- How far traces stand from their antecedents.
-- One row: a kind of trace in any stored tree, and a number of words from it to its antecedent.
-- `side` is where the antecedent stands: before the trace, after it, or around it.
-- :kind = ''  only this kind of trace, such as *T*
-- :limit = 20  the most rows to show
-- Example: kind=*T*
WITH gaps AS (
    SELECT
        trace.kind,
        trace.tree_id,
        CASE
            WHEN antecedent.stop <= trace.position THEN 'before'
            WHEN antecedent.start >= trace.position THEN 'after'
            ELSE 'around'
        END AS side,
        max(trace.position - antecedent.stop, antecedent.start - trace.position, 0) AS distance
    FROM empty_element AS trace
    CROSS JOIN node AS antecedent ON trace.antecedent_id = antecedent.id
    WHERE :kind IN ('', trace.kind)
)

SELECT
    kind,
    side,
    distance,
    count(*) AS n,
    1.0 * count(*) / sum(count(*)) OVER (PARTITION BY kind) AS p,
    min(tree_id) AS first_tree
FROM gaps
GROUP BY kind, side, distance
ORDER BY n DESC, kind ASC, distance ASC, side ASC
LIMIT :limit;
