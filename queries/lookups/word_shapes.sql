-- One row: a word of :words, a JSON array of [text, lower-cased text] pairs, with the two features
-- that sort it into an unknown-word class. The caller lower-cases because SQLite knows ASCII only.
WITH given AS MATERIALIZED ( -- or the JSON would be read again for each use
    SELECT
        json_extract(value, '$[0]') AS text,
        json_extract(value, '$[1]') AS folded
    FROM json_each(:words)
)

SELECT
    text,
    folded,
    CASE
        WHEN folded GLOB '*[0-9]*' AND folded GLOB '[a-z]*' THEN 'code'
        WHEN folded GLOB '*[0-9]*' AND folded GLOB '*[a-z]*' THEN 'measure'
        WHEN folded GLOB '*[0-9]*' THEN 'number'
        WHEN folded NOT GLOB '*[a-z]*' AND length(folded) < 3 THEN 'symbol'
        WHEN folded GLOB '*-*' THEN 'hyphenated'
        WHEN folded GLOB '*[!-/:-@]*' THEN 'punctuated'
        WHEN length(folded) < 5 THEN 'short'
        ELSE 'plain'
    END AS shape,
    CASE
        WHEN text = folded THEN 'lower'
        WHEN substr(text, 2) = substr(folded, 2) THEN 'capital'
        WHEN text NOT GLOB '*[a-z]*' THEN 'upper'
        ELSE 'mixed'
    END AS casing
FROM given;
