-- One row: a hyphen or slash after some part of a word, and how often the counted trees have the
-- mark as a word of its own there (`splits`). The row whose `part` is '' counts every part.
-- p = (splits + prior * p of the row for every part) / (n + prior)
CREATE VIEW hyphenations AS
WITH marks (mark) AS (VALUES ('-'), ('/')),

events AS (
    SELECT
        marks.mark,
        previous_word.folded AS part,
        1 AS n,
        1 AS splits
    FROM marks
    CROSS JOIN word ON word.text = marks.mark
    CROSS JOIN rule_event ON rule_event.head_id = word.id
    CROSS JOIN node AS leaf ON leaf.id = rule_event.node_id AND leaf.id = leaf.last_id
    CROSS JOIN node AS previous ON previous.id = leaf.id - 1 AND previous.id = previous.last_id
    CROSS JOIN word AS previous_word ON previous_word.id = previous.head_id
    WHERE previous_word.text != ''
    UNION ALL
    SELECT
        marks.mark,
        substr(word.folded, 1, instr(word.folded, marks.mark) - 1) AS part,
        seen.n,
        0 AS splits
    FROM marks
    CROSS JOIN word ON instr(word.text, marks.mark) BETWEEN 2 AND length(word.text) - 1
    CROSS JOIN leaf_count AS seen ON seen.word_id = word.id
),

parts AS (
    SELECT
        mark,
        part,
        sum(n) AS n,
        sum(splits) AS splits
    FROM events
    GROUP BY mark, part
),

totals AS (
    SELECT
        mark,
        sum(n) AS n,
        sum(splits) AS splits,
        1.0 * sum(splits) / sum(n) AS p
    FROM parts
    GROUP BY mark
)

SELECT
    parts.mark,
    parts.part,
    parts.n,
    parts.splits,
    (parts.splits + prior.value * totals.p) / (parts.n + prior.value) AS p
FROM parts
INNER JOIN totals ON totals.mark = parts.mark
INNER JOIN settings AS prior ON prior.name = 'tokenizer_prior'
UNION ALL
SELECT
    mark,
    '' AS part,
    n,
    splits,
    p
FROM totals;
