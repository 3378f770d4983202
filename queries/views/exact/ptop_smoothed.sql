-- One row: a word that can head a sentence, seen or not.
-- p = share + weight * P(head | TOP)
CREATE VIEW ptop_smoothed AS
SELECT
    below.head,
    coalesce((
        SELECT seen.share FROM ptop_share AS seen
        WHERE seen.head = below.head
    ), 0) + (SELECT context.weight FROM ptop_weight AS context) * below.p AS p
FROM head_words AS below
WHERE below.label = 'TOP';
