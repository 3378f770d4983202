-- One row: letters at the start or end of a token that were split off as `words`, leaving a host
-- that is spelled as it stood. `forms` is the number of different tokens that were split so.
CREATE VIEW clitics AS
WITH split AS (
    SELECT
        form,
        words,
        multiword,
        substr(words, 1, instr(words, ' ') - 1) AS first_word,
        -- Trimming every character but the space leaves all up to the last space.
        substr(words, length(rtrim(words, replace(words, ' ', ''))) + 1) AS last_word
    FROM form_count
    WHERE words != ''
),

affixed AS (
    SELECT
        'end' AS side,
        substr(form, length(first_word) + 1) AS affix,
        substr(words, length(first_word) + 2) AS words,
        multiword
    FROM split
    WHERE substr(form, 1, length(first_word)) = first_word
    UNION ALL
    SELECT
        'start' AS side,
        substr(form, 1, length(form) - length(last_word)) AS affix,
        substr(words, 1, length(words) - length(last_word) - 1) AS words,
        multiword
    FROM split
    WHERE substr(form, -length(last_word)) = last_word
)

SELECT
    side,
    affix,
    words,
    multiword,
    count(*) AS forms
FROM affixed
WHERE affix != ''
GROUP BY side, affix, words, multiword;
