-- One row: how often phrases with a label had a function, in a context that holds a word.
-- `role` is what the word, in lower case, is to the phrase. `level` names the rest of the context.
-- Nothing is stored: filter by role and word, and only that word's nodes are read.
CREATE VIEW function_word_counts AS
SELECT
    'head' AS role,
    word.folded AS word,
    event.label,
    levels.column1 AS level,
    CASE levels.column1
        WHEN 'place' THEN event.place
        WHEN 'object' THEN event.object
        WHEN 'place object' THEN event.place || ' ' || event.object
        WHEN 'place governor' THEN event.place || ' ' || event.governor
        WHEN 'place rule' THEN event.place || ' ' || event.rule
        WHEN 'place last' THEN event.place || ' ' || event.last
    END AS context,
    event.function,
    count(*) AS n
FROM word
CROSS JOIN rule_event AS headed ON headed.head_id = word.id
CROSS JOIN function_events AS event ON event.node = headed.node_id
CROSS JOIN (
    VALUES
    ('place'), ('object'), ('place object'), ('place governor'), ('place rule'), ('place last')
) AS levels
GROUP BY word.folded, event.label, level, context, event.function
UNION ALL
SELECT
    'governor' AS role,
    word.folded AS word,
    event.label,
    levels.column1 AS level,
    event.place || iif(levels.column1 = 'place', '', ' ' || event.grandparent) AS context,
    event.function,
    count(*) AS n
FROM word
CROSS JOIN dependency ON dependency.head_id = word.id
CROSS JOIN function_events AS event ON event.node = dependency.node_id
CROSS JOIN (VALUES ('place'), ('place grandparent')) AS levels
GROUP BY word.folded, event.label, level, context, event.function
UNION ALL
SELECT
    'object' AS role,
    word.folded AS word,
    event.label,
    'place' AS level,
    event.place AS context,
    event.function,
    count(*) AS n
FROM word
CROSS JOIN rule_event AS headed ON headed.head_id = word.id
CROSS JOIN node AS object ON object.id = headed.node_id
CROSS JOIN node AS phrase ON phrase.id = object.parent_id AND phrase.head_node_id = object.id - 1
CROSS JOIN function_events AS event ON event.node = phrase.id AND event.object = word.folded
GROUP BY word.folded, event.label, event.place, event.function;
