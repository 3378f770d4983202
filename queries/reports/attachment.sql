-- Whether a preposition prefers a given verb or a given noun.
-- One row: the verb or the noun, with how often a PP headed by the preposition depends on it.
-- p = count(word takes such a PP) / count(word, under a tag that starts with V, or with N)
-- :verb  the verb
-- :noun  the noun
-- :preposition  the word that heads the PP
-- Example: verb=saw noun=man preposition=with
WITH site AS (
    SELECT
        'verb' AS site,
        :verb AS word,
        'V*' AS labels
    UNION ALL
    SELECT
        'noun' AS site,
        :noun AS word,
        'N*' AS labels
),

counted AS (
    SELECT
        site.site,
        site.word,
        (
            SELECT count(*)
            FROM dependencies AS seen
            WHERE
                seen.head = site.word
                AND seen.dependent = :preposition
                AND seen.dependent_label = 'PP'
                AND seen.label GLOB site.labels
        ) AS n,
        (
            SELECT coalesce(sum(p1.n), 0)
            FROM p1
            WHERE p1.head = site.word AND p1.head_slot = 0 AND p1.label GLOB site.labels
        ) AS total
    FROM site
),

rated AS (
    SELECT
        site,
        word,
        n,
        total,
        1.0 * n / max(total, 1) AS p
    FROM counted
)

SELECT
    site,
    word,
    n,
    total,
    p,
    iif(p > min(p) OVER (), 'yes', '') AS preferred
FROM rated
ORDER BY site DESC;
