-- How the markov model smooths one factor, level by level.
-- One row: a level that saw the context. p = share + weight * the next row's p
-- :factor = 'sibling'|'head'|'tag'|'word'  which factor
-- :outcome  a symbol as `explain` writes it, STOP, or a word in lower case
-- :head = ''  the head word, in lower case
-- :label = ''  the phrase
-- :parent = ''  its parent
-- :head_child = ''  its head child
-- :head_tag = ''  its head word's tag
-- :side = ''  right or left
-- :previous = ''  the last sibling on this side; bare for a head with none on either
-- :reach = 0  0 to 3: how far the phrase reaches beyond its head word on this side
-- :brackets = 0  1 if it has a bracket open, -1 if it closes one too many
-- :sibling = ''  the new sibling, for the factors tag and word
-- :tag = ''  the new sibling's head tag, for the factor word
-- Example: outcome=NP[base] label=VP head=saw head_tag=VBD head_child=VBD side=right parent=S
WITH RECURSIVE seen AS MATERIALIZED (
    SELECT
        levels.id AS level,
        trim(levels.features || iif(levels.lexical, ' head', '')) AS conditions,
        weights.total,
        coalesce((
            SELECT shares.share FROM markov_shares AS shares
            WHERE
                (shares.given_id, shares.context_id) = (weights.given_id, context.id)
                AND shares.word_id = coalesce(word.id, 0)
                AND shares.outcome = iif(:factor = 'word' OR :outcome = 'STOP', 0, symbol.id)
        ), 0) AS share,
        weights.weight,
        row_number() OVER (ORDER BY levels.id DESC) AS height
    FROM markov_contexts AS context
    CROSS JOIN markov_levels AS levels ON context.level_id = levels.id
    LEFT JOIN markov_word AS head ON levels.lexical AND head.text = :head
    LEFT JOIN markov_word AS word ON :factor = 'word' AND word.text = :outcome
    LEFT JOIN markov_symbols AS symbol ON :factor != 'word' AND symbol.name = :outcome
    CROSS JOIN markov_weights AS weights
        ON
            weights.given_id = iif(levels.lexical AND :head != '', head.id, 0)
            AND context.id = weights.context_id
    WHERE
        levels.factor = :factor
        AND context.label = iif(instr(levels.features, 'label'), :label, '')
        AND context.parent = iif(instr(levels.features, 'parent'), :parent, '')
        AND context.head_child = iif(instr(levels.features, 'head_child'), :head_child, '')
        AND context.head_tag = iif(instr(levels.features, 'head_tag'), :head_tag, '')
        AND context.side = iif(instr(levels.features, 'side'), :side, '')
        AND context.previous = iif(instr(levels.features, 'previous'), :previous, '')
        AND context.reach = iif(instr(levels.features, 'reach'), :reach, 0)
        AND context.brackets = iif(instr(levels.features, 'brackets'), :brackets, 0)
        AND context.sibling = iif(instr(levels.features, 'sibling'), :sibling, '')
        AND context.tag = iif(:factor = 'word', :tag, '')
),

smoothed (height, p) AS (
    SELECT
        0 AS height,
        coalesce(max(p), 0) AS p
    FROM markov_lexicon
    WHERE :factor = 'word' AND tag = :tag AND word = :outcome
    UNION ALL
    SELECT
        seen.height,
        seen.share + seen.weight * smoothed.p AS p
    FROM smoothed
    INNER JOIN seen ON seen.height = smoothed.height + 1
)

SELECT
    seen.level,
    seen.conditions,
    seen.total,
    seen.share,
    seen.weight,
    smoothed.p
FROM seen
INNER JOIN smoothed ON seen.height = smoothed.height
ORDER BY seen.level;
