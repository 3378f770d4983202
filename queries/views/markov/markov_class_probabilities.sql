-- One row: an unknown-word class and a tag, with P(class | tag).
-- p = share(class, tag) + weight(class) * P(parent class | tag)
CREATE VIEW markov_class_probabilities AS
SELECT
    narrowest.name AS class,
    tag.id AS tag_id,
    (
        WITH RECURSIVE path (class, weight) AS (
            SELECT
                narrowest.name AS class,
                1.0 AS weight
            UNION ALL
            SELECT
                step.parent,
                path.weight * step.weight AS weight
            FROM path
            INNER JOIN markov_class_weights AS step ON path.class = step.class
        )

        SELECT sum(path.weight * entry.share)
        FROM path
        CROSS JOIN markov_class_shares AS entry
            ON path.class = entry.class AND tag.id = entry.tag_id
    ) AS p
FROM markov_class AS narrowest
CROSS JOIN markov_symbol AS tag
WHERE tag.is_tag;
