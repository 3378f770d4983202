-- One row: a rule that a word can head, seen or not.
-- p = share + weight * p1_backoff; the weight is 1 if the word never headed the label.
CREATE VIEW p1_smoothed AS
SELECT
    below.label,
    below.rule,
    below.head,
    coalesce((
        SELECT seen.share FROM p1_share AS seen
        WHERE
            seen.label = below.label AND seen.head = below.head
            AND seen.rule = below.rule AND seen.head_slot = below.head_slot
    ), 0) + coalesce((
        SELECT context.weight FROM p1_weight AS context
        WHERE context.label = below.label AND context.head = below.head
    ), 1) * below.p AS p,
    below.head_slot
FROM p1_backoff AS below;
