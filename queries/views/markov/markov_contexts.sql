-- One row: a context of one back-off level of the markov model, with its features as text.
-- A feature that the level does not use is '' or 0; `markov_levels` lists those that it does.
-- These are subqueries and not joins, so that a name costs nothing unless it is asked for.
CREATE VIEW markov_contexts AS
SELECT
    context.id,
    context.level_id,
    (
        SELECT level.factor FROM markov_level AS level
        WHERE level.id = context.level_id
    ) AS factor,
    coalesce((
        SELECT symbol.name FROM markov_symbols AS symbol
        WHERE symbol.id = context.label
    ), '') AS label,
    coalesce((
        SELECT symbol.name FROM markov_symbols AS symbol
        WHERE symbol.id = context.parent
    ), '') AS parent,
    coalesce((
        SELECT symbol.name FROM markov_symbols AS symbol
        WHERE symbol.id = context.head_child
    ), '') AS head_child,
    coalesce((
        SELECT symbol.name FROM markov_symbols AS symbol
        WHERE symbol.id = context.head_tag
    ), '') AS head_tag,
    CASE context.side WHEN 0 THEN '' WHEN 1 THEN 'right' WHEN 2 THEN 'left' END AS side,
    coalesce((
        SELECT symbol.name FROM markov_symbols AS symbol
        WHERE symbol.id = context.previous
    ), iif(context.previous = -1, 'bare', '')) AS previous,
    context.reach,
    context.brackets,
    coalesce((
        SELECT symbol.name FROM markov_symbols AS symbol
        WHERE symbol.id = context.sibling
    ), '') AS sibling,
    coalesce((
        SELECT symbol.name FROM markov_symbols AS symbol
        WHERE symbol.id = context.tag
    ), '') AS tag,
    context.initial,
    coalesce((
        SELECT symbol.name FROM markov_symbols AS symbol
        WHERE symbol.id = context.upos
    ), '') AS upos,
    coalesce((
        SELECT symbol.name FROM markov_symbols AS symbol
        WHERE symbol.id = context.earlier
    ), '') AS earlier,
    context.punctuation
FROM markov_context AS context;
