-- One row: a tag seen over the head word of a label.
-- p = count(label, head tag) / count(label)
CREATE VIEW label_tags AS
SELECT
    label.text AS label,
    tag.text AS tag,
    sum(seen.n) AS n,
    1.0 * sum(seen.n) / sum(sum(seen.n)) OVER (PARTITION BY seen.label_id) AS p
FROM rule_tag_count AS seen
INNER JOIN label ON label.id = seen.label_id
INNER JOIN label AS tag ON tag.id = seen.tag_id
GROUP BY seen.label_id, seen.tag_id;
