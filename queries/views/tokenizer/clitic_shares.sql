-- One row: an affix of `clitics`, and whether the rest of the token is known as a token itself.
-- It decides for tokens that were never seen, so each different form counts once.
-- p = forms split at the affix / (forms that have it + prior)
CREATE VIEW clitic_shares AS
WITH affixes AS (
    SELECT DISTINCT
        side,
        affix
    FROM clitics
),

hosts AS (
    SELECT
        affixes.side,
        affixes.affix,
        seen.form,
        seen.words,
        CASE affixes.side
            WHEN 'start' THEN substr(seen.form, length(affixes.affix) + 1)
            ELSE substr(seen.form, 1, length(seen.form) - length(affixes.affix))
        END AS host
    FROM affixes
    CROSS JOIN form_count AS seen
    WHERE
        seen.form != affixes.affix
        AND affixes.affix = CASE affixes.side
            WHEN 'start' THEN substr(seen.form, 1, length(affixes.affix))
            ELSE substr(seen.form, -length(affixes.affix))
        END
),

judged AS (
    SELECT
        hosts.side,
        hosts.affix,
        hosts.form,
        exists(
            SELECT 1 FROM form_count AS whole
            WHERE whole.form = hosts.host AND whole.words = ''
        ) AS known_host,
        CASE hosts.side
            WHEN 'start' THEN substr(hosts.words, -length(hosts.host) - 1) = ' ' || hosts.host
            ELSE substr(hosts.words, 1, length(hosts.host) + 1) = hosts.host || ' '
        END AS is_split
    FROM hosts
)

SELECT
    side,
    affix,
    known_host,
    count(DISTINCT form) AS forms,
    sum(is_split) AS splits,
    sum(is_split) / (count(DISTINCT form) + (
        SELECT prior.value FROM settings AS prior
        WHERE prior.name = 'tokenizer_prior'
    )) AS p
FROM judged
GROUP BY side, affix, known_host;
