-- A verb's typical subjects or objects, most strongly associated first.
-- One row: a word that has the role under the verb, in any stored tree, as a lemma if it has one.
-- `total` counts it in that role under any head, and dice = 2 n / (total + the sum of n).
-- :verb  a lemma or a word, or several between spaces
-- :role = 'subject'  subject, object, or any relation or function tag, such as obl or TMP
-- :limit = 20  the most rows to show
-- Example: verb=saw role=object
WITH RECURSIVE roles AS (
    SELECT id FROM term
    WHERE
        instr('-' || text || '-', '-' || :role || '-') OR instr(text, :role || ':') = 1
        OR :role = 'subject' AND (text IN ('nsubj', 'SB', 'su', 'SUJ') OR instr(text, 'SBJ'))
        OR :role = 'object' AND text IN ('obj', 'dobj', 'OBJ', 'OB1', 'OA', 'obj1', 'CD')
),

-- In Penn trees an NP with no function under a VP is an object. A VP there shares the subject of
-- the VP above it, whose own verb is an auxiliary if the two are sisters.
complements AS MATERIALIZED (
    SELECT
        label.text AS label,
        child.head_node_id AS tag,
        head.id AS head_tag,
        label.text = 'VP' AND head.parent_id = phrase.id AS follows_auxiliary
    FROM label
    CROSS JOIN rule ON label.id = rule.label_id
    CROSS JOIN node AS child ON rule.id = child.rule_id
    CROSS JOIN node AS phrase ON child.parent_id = phrase.id
    CROSS JOIN label AS above ON phrase.label_id = above.id
    CROSS JOIN node AS head ON phrase.head_node_id = head.id
    LEFT JOIN node_annotation AS said ON child.id = said.node_id AND said.function_id > 0
    WHERE
        label.text = iif(:role = 'object', 'NP', 'VP') AND child.head_node_id != head.id
        AND (above.text = 'VP' OR :role != 'object' AND above.text IN ('SQ', 'SINV'))
        AND said.node_id IS NULL
),

pairs (tag, head_tag) AS (  -- noqa: disable=LT09,AL08
    SELECT token.node_id, head.node_id
    FROM token
    CROSS JOIN token AS head ON token.tree_id = head.tree_id AND token.head_position = head.position
    WHERE token.relation_id IN (SELECT roles.id FROM roles)
    UNION
    SELECT tag, head_tag FROM complements
    WHERE label = 'NP'
    UNION
    SELECT pairs.tag, complements.tag
    FROM pairs INNER JOIN complements ON pairs.head_tag = complements.head_tag
    WHERE complements.follows_auxiliary OR :role = 'subject'
),

counts AS (
    SELECT
        coalesce(argument.lemma, argument.word) AS word,
        count(*) AS total,
        count(*) FILTER (
            WHERE instr(' ' || :verb || ' ', ' ' || verb.word || ' ')
            OR instr(' ' || :verb || ' ', ' ' || verb.lemma || ' ')
        ) AS n
    FROM pairs
    CROSS JOIN tokens AS argument ON pairs.tag = argument.node
    CROSS JOIN tokens AS verb ON pairs.head_tag = verb.node
    WHERE
        pairs.head_tag NOT IN (
            SELECT complements.head_tag FROM complements
            WHERE complements.follows_auxiliary
        )
    GROUP BY coalesce(argument.lemma, argument.word)
)

SELECT word, n, total, 2.0 * n / (total + sum(n) OVER ()) AS dice
FROM counts
WHERE n > 0
ORDER BY dice DESC, word ASC
LIMIT :limit;
