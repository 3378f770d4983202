-- How much of a held-out treebank the counted trees have seen.
-- One row: words, rules over labels, (head, dependent) pairs, or dependency 4-tuples.
-- `seen` is the percentage of their occurrences, and `kinds_seen` that of the distinct ones.
-- :treebank  a treebank loaded with --held-out; any other covers itself
-- Example: treebank=sample
WITH held_out AS (
    SELECT node.*
    FROM sentences
    INNER JOIN tree ON sentences.tree = tree.id
    CROSS JOIN node AS root ON tree.root_id = root.id
    CROSS JOIN node ON node.id BETWEEN root.id AND root.last_id
    WHERE sentences.treebank = :treebank
),

tuple AS (
    SELECT
        parent.head_id,
        child.head_id AS dependent_id,
        parent.rule_id,
        child.slot,
        count(*) AS n
    FROM held_out AS child
    CROSS JOIN node AS parent ON child.parent_id = parent.id
    CROSS JOIN rule ON parent.rule_id = rule.id
    WHERE child.slot != rule.head_slot
    GROUP BY parent.head_id, child.head_id, parent.rule_id, child.slot
),

kind AS (
    SELECT
        'words' AS what,
        count(*) AS n,
        head_id IN (SELECT leaf_count.word_id FROM leaf_count) AS seen
    FROM held_out
    WHERE id = last_id AND stop > start
    GROUP BY head_id
    UNION ALL
    SELECT
        'rules' AS what,
        count(*) AS n,
        rule_id IN (SELECT rule_parent_count.rule_id FROM rule_parent_count) AS seen
    FROM held_out
    WHERE id < last_id
    GROUP BY rule_id
    UNION ALL
    SELECT
        'word pairs' AS what,
        sum(tuple.n) AS n,
        (
            SELECT count(*) > 0 FROM p2_count AS p2
            WHERE p2.head_id = tuple.head_id AND p2.dependent_id = tuple.dependent_id
        ) AS seen
    FROM tuple
    GROUP BY tuple.head_id, tuple.dependent_id
    UNION ALL
    SELECT
        'dependencies' AS what,
        tuple.n,
        p2.n IS NOT NULL AS seen
    FROM tuple
    LEFT JOIN p2_count AS p2
        ON
            (tuple.head_id, tuple.dependent_id, tuple.rule_id, tuple.slot)
            = (p2.head_id, p2.dependent_id, p2.rule_id, p2.slot)
)

SELECT
    what,
    sum(n) AS n,
    round(100.0 * sum(n * seen) / sum(n), 2) AS seen,
    count(*) AS kinds,
    round(100.0 * sum(seen) / count(*), 2) AS kinds_seen
FROM kind
GROUP BY what
ORDER BY instr('words rules word pairs dependencies', what);
