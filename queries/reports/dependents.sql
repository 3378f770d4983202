-- A head word's typical dependents, most frequent first.
-- One row: a word that heads a child labelled `child` in a phrase that the given word heads.
-- :head  the head word
-- :label = ''  only phrases with this label
-- :child = ''  only children with this label; otherwise any but punctuation
-- :limit = 20  the most rows to show
-- Example: head=saw
SELECT
    dependent,
    dependent_label AS child,
    label,
    count(*) AS n,
    1.0 * count(*) / sum(count(*)) OVER () AS p
FROM dependencies
WHERE
    head = :head
    AND :label IN ('', label)
    AND iif(
        :child = '',
        dependent_label NOT IN (',', '.', ':', '``', '''''', '-LRB-', '-RRB-', 'HYPH', 'punct'),
        dependent_label = :child
    )
GROUP BY dependent, dependent_label, label
ORDER BY n DESC, dependent ASC, child ASC, label ASC
LIMIT :limit;
