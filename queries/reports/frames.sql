-- A verb's subcategorization frames, most frequent first.
-- One row: the labels of the verb's sisters, punctuation apart, with _ for the verb itself.
-- :verb  a word, or several forms of it between spaces
-- :label = 'VP'  the phrase that it heads
-- :limit = 20  the most rows to show
-- Example: verb=saw
WITH uses AS (
    SELECT
        rule_event.rule_id,
        count(*) AS n,
        min(phrase.tree_id) AS tree
    FROM word
    CROSS JOIN rule_event ON word.id = rule_event.head_id
    CROSS JOIN node AS phrase ON rule_event.node_id = phrase.id
    CROSS JOIN label ON phrase.label_id = label.id
    CROSS JOIN node AS tag ON phrase.head_node_id = tag.id
    WHERE
        instr(' ' || :verb || ' ', ' ' || word.text || ' ')
        AND label.text = :label
        AND tag.parent_id = phrase.id
    GROUP BY rule_event.rule_id
),

framed AS (
    SELECT
        uses.n,
        uses.tree,
        (
            SELECT group_concat(iif(rule_child.slot = rule.head_slot, '_', label.text), ' ')
            FROM rule_child
            CROSS JOIN label ON rule_child.label_id = label.id
            WHERE
                rule_child.rule_id = rule.id
                AND label.text NOT IN (',', '.', ':', '``', '''''', '-LRB-', '-RRB-', 'HYPH')
        ) AS frame
    FROM uses
    INNER JOIN rule ON uses.rule_id = rule.id
)

SELECT
    frame,
    sum(n) AS n,
    1.0 * sum(n) / sum(sum(n)) OVER () AS p,
    min(tree) AS first_tree
FROM framed
GROUP BY frame
ORDER BY n DESC, frame ASC
LIMIT :limit;
