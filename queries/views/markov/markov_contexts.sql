-- One row: a context of one back-off level of the markov model, with its features as text.
-- A feature that the level does not use is '' or 0; `markov_levels` lists those that it does.
CREATE VIEW markov_contexts AS
WITH symbols AS MATERIALIZED (
    SELECT
        id,
        name
    FROM markov_symbols
    UNION ALL
    SELECT
        0 AS id,
        '' AS name
    UNION ALL
    SELECT
        -1 AS id,
        'bare' AS name
)

SELECT
    context.id,
    context.level_id,
    levels.factor,
    label.name AS label,
    parent.name AS parent,
    head_child.name AS head_child,
    head_tag.name AS head_tag,
    CASE context.side WHEN 0 THEN '' WHEN 1 THEN 'right' WHEN 2 THEN 'left' END AS side,
    previous.name AS previous,
    context.reach,
    context.brackets,
    sibling.name AS sibling,
    tag.name AS tag,
    context.initial
FROM markov_context AS context
INNER JOIN markov_levels AS levels ON context.level_id = levels.id
LEFT JOIN symbols AS label ON context.label = label.id
LEFT JOIN symbols AS parent ON context.parent = parent.id
LEFT JOIN symbols AS head_child ON context.head_child = head_child.id
LEFT JOIN symbols AS head_tag ON context.head_tag = head_tag.id
LEFT JOIN symbols AS previous ON context.previous = previous.id
LEFT JOIN symbols AS sibling ON context.sibling = sibling.id
LEFT JOIN symbols AS tag ON context.tag = tag.id;
