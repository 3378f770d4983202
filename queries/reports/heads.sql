-- The head words that a word depends on, most frequent first.
-- One row: the head of a phrase in which the given word heads another child, labelled `child`.
-- :dependent  the dependent word
-- :label = ''  only phrases with this label
-- :child = ''  only children with this label
-- :limit = 20  the most rows to show
-- Example: dependent=telescope
SELECT
    head.text AS head,
    label.text AS label,
    child.text AS child,
    sum(seen.n) AS n,
    1.0 * sum(seen.n) / sum(sum(seen.n)) OVER () AS p
FROM p2_count AS seen
CROSS JOIN word AS head ON seen.head_id = head.id
CROSS JOIN rule ON seen.rule_id = rule.id
CROSS JOIN label ON rule.label_id = label.id
CROSS JOIN rule_child ON seen.rule_id = rule_child.rule_id AND seen.slot = rule_child.slot
CROSS JOIN label AS child ON rule_child.label_id = child.id
WHERE
    seen.dependent_id = (
        SELECT word.id FROM word
        WHERE word.text = :dependent
    )
    AND :label IN ('', label.text)
    AND :child IN ('', child.text)
GROUP BY head.text, label.text, child.text
ORDER BY sum(seen.n) DESC, head.text ASC, label.text ASC, child.text ASC
LIMIT :limit;
