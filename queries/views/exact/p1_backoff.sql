-- One row: a rule that a word can head. This is the last level of p1: the word's tags stand in for
-- it, so a rule gets nothing unless one of them has headed it, and every derivation can finish.
-- p = (sum over tags of P(rule, tag | label) * P(head | tag)) / P(head | label)
CREATE VIEW p1_backoff AS
-- No row repeats: DISTINCT only stops SQLite from working out each sum again wherever it is used.
WITH context AS (
    SELECT DISTINCT
        label,
        label_id,
        head,
        is_class,
        p
    FROM head_words
),

seen AS (
    SELECT DISTINCT
        label_id,
        rule_id
    FROM rule_tag_count
),

pairs AS (
    SELECT DISTINCT
        context.label,
        coalesce(
            rule.text, context.label || iif(context.head = '', ' ->', ' -> ' || context.head)
        ) AS rule,
        context.head,
        coalesce((
            SELECT sum(tags.p * known.p)
            FROM rule_tags AS tags
            CROSS JOIN lexicon_known AS known
            WHERE
                tags.label = context.label AND tags.rule_id = seen.rule_id
                AND known.tag = tags.tag AND known.word = context.head
        ), (
            SELECT sum(tags.p * classes.p)
            FROM rule_tags AS tags
            CROSS JOIN lexicon_unknown AS classes
            WHERE
                tags.label = context.label AND tags.rule_id = seen.rule_id
                AND classes.tag = tags.tag AND classes.word = context.head
                AND context.is_class
        )) / context.p AS p,
        coalesce(rule.head_slot, 0) AS head_slot,
        seen.rule_id
    FROM context
    CROSS JOIN seen
    LEFT JOIN rule ON rule.id = seen.rule_id
    WHERE seen.label_id = context.label_id
)

SELECT
    label,
    rule,
    head,
    p,
    head_slot,
    rule_id
FROM pairs
WHERE p > 0;
