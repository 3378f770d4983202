-- One row: a rule of the treebank's PCFG. `word` is NULL for a rule over labels, and '' for an
-- empty rule.
-- p = count(rule) / count(label)
CREATE VIEW pcfg AS
WITH seen AS (
    SELECT
        counted.label_id,
        rule.text AS rule,
        NULL AS word,
        sum(counted.n) AS n
    FROM rule_parent_count AS counted
    INNER JOIN rule ON rule.id = counted.rule_id
    GROUP BY counted.label_id, rule.text

    UNION ALL

    SELECT
        leaf.tag_id AS label_id,
        tag.text || iif(word.text = '', ' ->', ' -> ' || word.text) AS rule,
        word.text AS word,
        leaf.n
    FROM leaf_count AS leaf
    INNER JOIN label AS tag ON tag.id = leaf.tag_id
    INNER JOIN word ON word.id = leaf.word_id
),

context AS (
    SELECT
        label_id,
        sum(n) AS n
    FROM rule_parent_count
    GROUP BY label_id
)

SELECT
    label.text AS label,
    seen.rule,
    seen.word,
    seen.n,
    1.0 * seen.n / context.n AS p,
    context.n AS total
FROM seen
INNER JOIN context ON context.label_id = seen.label_id
INNER JOIN label ON label.id = seen.label_id;
