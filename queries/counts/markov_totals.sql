-- One row: a total of the markov model's counts that differs from the nodes of the counted trees.
-- It shares no code with the counter, so it finds faults in counting as well as damage.
WITH nodes AS MATERIALIZED (
    SELECT
        node.label_id,
        node.head_id,
        node.id = node.last_id AS is_tag,
        node.parent_id = 0 AS is_root,
        node.parent_id = tree.root_id AS is_top
    FROM node
    CROSS JOIN tree ON node.tree_id = tree.id
    CROSS JOIN file ON tree.file_id = file.id
    CROSS JOIN treebank ON file.treebank_id = treebank.id
    WHERE node.stop > node.start AND NOT treebank.held_out
),

sizes AS (
    SELECT
        total(is_tag) AS words,
        total(NOT is_tag) AS phrases,
        total(NOT is_root) AS children,
        total(is_top) AS tops,
        (
            SELECT count(*) > 0 FROM markov_level AS level
            WHERE level.factor = 'tagger_upos'
        ) AS dependencies
    FROM nodes
),

-- A phrase has one head child, a step to each other child, and a STOP on each side. Among
-- dependencies, only TOP chooses a head child, and it takes no steps.
events (factor, n) AS (
    VALUES
    ('head', (SELECT iif(dependencies, tops, phrases) FROM sizes)),
    ('sibling', (SELECT iif(dependencies, 3 * words - tops, phrases + children) FROM sizes)),
    ('word', (SELECT total(is_tag) FROM nodes)),
    ('lexicon', (SELECT total(is_tag) FROM nodes)),
    ('casing', (SELECT total(is_tag) FROM nodes))
),

levels (id, n, outcomes) AS (
    SELECT
        level_id,
        sum(n),
        sum(outcomes)
    FROM markov_total
    GROUP BY level_id
),

differences (what, n) AS (
    SELECT
        'the label ' || label.text,
        1 + (nodes.is_tag AND sizes.dependencies) -- as a whole tag, and as a UPOS
    FROM sizes
    CROSS JOIN nodes
    CROSS JOIN label ON nodes.label_id = label.id
    UNION ALL
    SELECT
        'the label ' || label,
        -n
    FROM markov_symbol
    UNION ALL
    SELECT
        'the word ' || word.folded,
        1
    FROM nodes CROSS JOIN word ON nodes.head_id = word.id
    WHERE nodes.is_tag
    UNION ALL
    SELECT
        'the word ' || word.text,
        -seen.n
    FROM markov_count AS seen
    CROSS JOIN markov_level AS level ON seen.level_id = level.id
    CROSS JOIN markov_word AS word ON seen.word_id = word.id
    WHERE seen.given_id = 0 AND level.factor = 'lexicon'
    UNION ALL
    -- A Kneser-Ney level has one count for each distinct event of the level that it counts from.
    SELECT
        'level ' || level.id,
        coalesce(source.outcomes, events.n) - coalesce(own.n, 0)
    FROM markov_level AS level
    LEFT JOIN levels AS own ON level.id = own.id
    LEFT JOIN levels AS source ON level.counted_from = source.id
    LEFT JOIN events ON level.factor = events.factor
)

SELECT what FROM differences
GROUP BY what
HAVING sum(n) != 0
ORDER BY what;
