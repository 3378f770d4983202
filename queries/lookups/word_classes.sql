-- One row: a word of :words, a JSON array of [lower-cased text, shape] pairs, with its unknown-word
-- classes from the widest to the narrowest: all words, its shape, and its last one to four letters.
WITH given AS MATERIALIZED ( -- or the JSON would be read again for each use
    SELECT
        json_extract(value, '$[0]') AS folded,
        json_extract(value, '$[1]') AS shape,
        '^^^' || json_extract(value, '$[0]') AS padded
    FROM json_each(:words)
)

SELECT
    folded,
    '' AS depth_0,
    shape AS depth_1,
    shape || '-' || substr(padded, -1) AS depth_2,
    shape || '-' || substr(padded, -2) AS depth_3,
    shape || '-' || substr(padded, -3) AS depth_4,
    shape || '-' || substr(padded, -4) AS depth_5
FROM given;
