-- The words or rules in which two treebanks differ most, held out or not.
-- One row: a word or a rule over labels, with its count and its rate per thousand in each.
-- chi2 is Pearson's statistic for the 2 x 2 table of (this item, any other) by treebank.
-- :first  a treebank
-- :second  another
-- :by = 'words'|'rules'  what to count
-- :limit = 20  the most rows to show
-- Example: first=sample second=sample
WITH rule_uses AS (
    SELECT
        node.rule_id,
        sum(treebank.name = :first) AS a,
        sum(treebank.name = :second) AS b
    FROM treebank
    CROSS JOIN file ON treebank.id = file.treebank_id
    CROSS JOIN tree ON file.id = tree.file_id
    CROSS JOIN node AS root ON tree.root_id = root.id
    CROSS JOIN node ON node.id BETWEEN root.id AND root.last_id
    WHERE treebank.name IN (:first, :second) AND (node.id = node.last_id) = (:by = 'words')
    GROUP BY node.rule_id
),

item_uses AS (
    SELECT
        coalesce(word.text, rule.text) AS item,
        sum(rule_uses.a) AS a,
        sum(rule_uses.b) AS b,
        1.0 * sum(sum(rule_uses.a)) OVER () AS all_a,
        1.0 * sum(sum(rule_uses.b)) OVER () AS all_b
    FROM rule_uses
    INNER JOIN rule ON rule_uses.rule_id = rule.id
    LEFT JOIN word ON rule.word_id = word.id
    GROUP BY coalesce(word.text, rule.text)
)

SELECT
    item,
    a AS n_first,
    b AS n_second,
    round(1000 * a / all_a, 2) AS rate_first,
    round(1000 * b / all_b, 2) AS rate_second,
    (all_a + all_b) * (a * all_b - b * all_a) * (a * all_b - b * all_a)
    / (all_a * all_b * (a + b) * (all_a + all_b - a - b)) AS chi2
FROM item_uses
ORDER BY chi2 DESC, item ASC
LIMIT :limit;
