-- How a label expands under each parent, such as NP as subject and as object.
-- One row: a rule for the label, under a parent label.
-- p = count(rule, parent) / count(label, parent)
-- :label = 'NP'  the label that expands
-- :parent = ''  only under this parent
-- :rule = ''  only this rule, such as NP -> PRP
-- :top = 3  the most rules for each parent
-- :limit = 21  the most rows to show
-- Example: label=NP
WITH under_parent AS (
    SELECT
        parent.text AS parent,
        coalesce(rule.text, label.text || ' -> (a word)') AS rule,
        sum(seen.n) AS n,
        sum(sum(seen.n)) OVER (PARTITION BY parent.text) AS total
    FROM rule_parent_count AS seen
    INNER JOIN label ON seen.label_id = label.id
    INNER JOIN label AS parent ON seen.parent_label_id = parent.id
    LEFT JOIN rule ON seen.rule_id = rule.id
    WHERE label.text = :label AND :parent IN ('', parent.text)
    GROUP BY parent.text, rule.text
),

ranked AS (
    SELECT
        parent,
        rule,
        n,
        total,
        row_number() OVER (PARTITION BY parent ORDER BY n DESC, rule ASC) AS place
    FROM under_parent
    WHERE :rule IN ('', rule)
)

SELECT
    parent,
    rule,
    n,
    total,
    1.0 * n / total AS p
FROM ranked
WHERE place <= :top
ORDER BY total DESC, parent ASC, place ASC
LIMIT :limit;
