-- One row: a rule seen with a tag over its head word. `rule` is NULL for a label over a word or
-- over nothing, whatever the word.
-- p = count(rule, head tag) / count(label)
CREATE VIEW rule_tags AS
WITH context AS (
    SELECT
        label_id,
        sum(n) AS n
    FROM rule_tag_count
    GROUP BY label_id
)

SELECT
    label.text AS label,
    rule.text AS rule,
    tag.text AS tag,
    seen.n,
    1.0 * seen.n / context.n AS p,
    coalesce(rule.head_slot, 0) AS head_slot,
    seen.rule_id
FROM rule_tag_count AS seen
INNER JOIN context ON context.label_id = seen.label_id
INNER JOIN label ON label.id = seen.label_id
INNER JOIN label AS tag ON tag.id = seen.tag_id
LEFT JOIN rule ON rule.id = seen.rule_id;
