-- One row: a distinct word, with how often it occurs in the counted trees and under which tags.
-- A word that only held-out trees have has n = 0.
CREATE VIEW words AS
SELECT
    word.text AS word,
    (
        SELECT count(*)
        FROM rule_event
        CROSS JOIN rule ON rule_event.rule_id = rule.id
        WHERE rule_event.head_id = word.id AND rule.arity = 0
    ) AS n,
    (
        SELECT ltrim(replace(group_concat(DISTINCT ' ' || label.text), ', ', ' '))
        FROM rule_event
        CROSS JOIN rule ON rule_event.rule_id = rule.id
        CROSS JOIN label ON rule.label_id = label.id
        WHERE rule_event.head_id = word.id AND rule.arity = 0
    ) AS tags,
    word.folded,
    word.shape,
    word.casing
FROM word
WHERE word.text != '';
