-- One row: an edit that turned words into their lemmas, in a context. The subtag '' stands for all.
-- At the `start` or the `end`, `added` replaces `removed`, and the context is a prefix or a suffix.
-- For `capitals`, `added` is the lemma's style, and the context is the word's style and place.
-- P(edit | context) = share + weight * P(edit | the context before), as in Witten and Bell (1991)
-- share = n / (total + prior * edits), weight = prior * edits / (total + prior * edits)
CREATE VIEW edit_shares AS
WITH totals AS (
    SELECT
        part,
        tag,
        subtag,
        context,
        removed,
        added,
        n,
        sum(n) OVER same_context AS total,
        count(*) OVER same_context AS edits
    FROM edit_count
    WINDOW same_context AS (PARTITION BY part, tag, subtag, context)
)

SELECT
    totals.part,
    totals.tag,
    totals.subtag,
    totals.context,
    totals.removed,
    totals.added,
    totals.n,
    totals.n / (totals.total + prior.value * totals.edits) AS share,
    prior.value * totals.edits / (totals.total + prior.value * totals.edits) AS weight
FROM totals
CROSS JOIN settings AS prior
WHERE prior.name = 'lemma_prior';
