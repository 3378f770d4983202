-- One row: a word that can head a child with this label under a head word, seen or not.
-- p = share + weight * (same * [dependent is head] + (1 - same) * P(dependent | label))
-- `same` is how often the label is a head child, or 0 if this head word cannot head it.
CREATE VIEW child_heads_smoothed AS
WITH contexts AS (
    SELECT DISTINCT -- so that SQLite works out `same` once
        child.label,
        head.word AS head,
        child.p * EXISTS (
            SELECT 1 FROM head_words AS own
            WHERE own.label = child.label AND own.head = head.word
        ) AS same
    FROM head_children AS child
    CROSS JOIN exact_vocabulary AS head
)

SELECT
    contexts.label,
    contexts.head,
    below.head AS dependent,
    coalesce((
        SELECT seen.share FROM child_share AS seen
        WHERE
            seen.label = contexts.label AND seen.head = contexts.head
            AND seen.dependent = below.head
    ), 0) + coalesce((
        SELECT context.weight FROM child_weight AS context
        WHERE context.label = contexts.label AND context.head = contexts.head
    ), 1) * (contexts.same * (below.head = contexts.head) + (1 - contexts.same) * below.p) AS p
FROM contexts
CROSS JOIN head_words AS below
WHERE below.label = contexts.label AND (contexts.same < 1 OR below.head = contexts.head);
