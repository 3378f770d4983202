-- One row: a step, from `above_id` down to `lower_id`, of the back-off that begins at a level.
-- It visits the later levels that have no condition which the first one lacks. At the root it
-- visits them all, since there every condition is known to be empty.
CREATE VIEW markov_backoffs AS
WITH levels AS (
    SELECT
        id,
        lexical,
        ' ' || features || ' ' AS features,
        factor,
        row_number() OVER (ORDER BY factor = 'lexicon', id) AS place
    FROM markov_level
),

places (at_root) AS (VALUES (0), (1))

SELECT
    level.id AS level_id,
    places.at_root,
    lower.id AS lower_id,
    lower.features,
    lower.lexical,
    lag(lower.id, 1, level.id)
        OVER (PARTITION BY level.id, places.at_root ORDER BY lower.place)
        AS above_id
FROM levels AS level
CROSS JOIN places
INNER JOIN levels AS lower
    ON level.place < lower.place AND (
        level.factor = lower.factor
        OR level.factor IN ('word', 'tagger_word') AND lower.factor = 'lexicon'
    )
WHERE places.at_root OR lower.lexical <= level.lexical AND NOT EXISTS (
    SELECT 1 FROM json_each('["' || replace(trim(lower.features), ' ', '","') || '"]') AS name
    WHERE name.value != '' AND NOT instr(level.features, ' ' || name.value || ' ')
);
