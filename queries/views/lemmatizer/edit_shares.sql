-- One row: an edit that turned words into their lemmas, in a context. The subtag '' stands for all.
-- At the `start` or the `end`, `added` replaces `removed`, and the context is a prefix or a suffix.
-- For `capitals`, `added` is the lemma's style, and the context is the word's style and place.
-- P(edit | context) = share + weight * P(edit | the context before), as in Witten and Bell (1991)
-- share = n / (total + unseen), weight = unseen / (total + unseen), unseen = prior * distinct edits
CREATE VIEW edit_shares AS
WITH totals AS (
    SELECT
        seen.part,
        seen.tag,
        seen.subtag,
        seen.context,
        sum(seen.n) AS total,
        count(*) * (
            SELECT prior.value FROM settings AS prior
            WHERE prior.name = 'lemma_prior'
        ) AS unseen
    FROM edit_count AS seen
    GROUP BY seen.part, seen.tag, seen.subtag, seen.context
)

SELECT
    totals.part,
    totals.tag,
    totals.subtag,
    totals.context,
    edit.removed,
    edit.added,
    edit.n,
    edit.n / (totals.total + totals.unseen) AS share,
    totals.unseen / (totals.total + totals.unseen) AS weight
FROM totals
CROSS JOIN edit_count AS edit
    ON
        totals.part = edit.part AND totals.tag = edit.tag
        AND totals.subtag = edit.subtag AND totals.context = edit.context;
