-- The likeliest words of each latent state of a tag: what `train latent` has told apart.
-- One row: a state, with its share of the tag's uses.
-- :tag  a part-of-speech tag
-- :words = 6  the most words to show for a state
-- :grammar = 0  which of latent_grammar's ids; 0 is the first that decides parses
-- Example: tag=DT
WITH chosen AS (
    SELECT coalesce(nullif(:grammar, 0), min(id)) AS id
    FROM latent_grammar
    WHERE NOT prunes
),

ranked AS (
    SELECT
        shares.state,
        shares.word,
        shares.n,
        row_number() OVER (
            PARTITION BY shares.state ORDER BY shares.n DESC, shares.word ASC
        ) AS place
    FROM latent_word_shares AS shares
    WHERE shares.tag = :tag AND shares.grammar = (SELECT chosen.id FROM chosen)
),

listed AS (
    SELECT DISTINCT
        state,
        group_concat(word, ' ') OVER (
            PARTITION BY state
            ORDER BY place ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
        ) AS words
    FROM ranked
    WHERE place = 1 OR (place <= :words AND n >= 0.5)
)

SELECT
    states.symbol || '-' || states.state AS state,
    round(states.p, 3) AS share,
    listed.words
FROM latent_states AS states
INNER JOIN listed ON states.state = listed.state
WHERE states.symbol = :tag AND states.grammar = (SELECT chosen.id FROM chosen)
ORDER BY states.state;
