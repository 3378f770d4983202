-- One row: a way to capitalize the word under one state of a tag.
-- p = (count(casing, state) + prior * P(casing | tag)) / (count(state) + prior)
-- P(casing | tag) = (count(casing, tag) + prior / 4) / (count(tag) + prior)
CREATE VIEW latent_casings AS
WITH totalled AS (
    SELECT
        grammar_id,
        symbol_id,
        state,
        casing,
        n,
        sum(n) OVER (PARTITION BY grammar_id, symbol_id, state) AS of_state,
        sum(n) OVER (PARTITION BY grammar_id, symbol_id, casing) AS of_casing
    FROM latent_casing_count
)

SELECT
    totalled.grammar_id AS grammar,
    tags.text AS tag,
    totalled.state,
    totalled.casing,
    totalled.n,
    (
        totalled.n + given.casing_prior
        * (totalled.of_casing + given.casing_prior / 4) / (tags.n + given.casing_prior)
    ) / (totalled.of_state + given.casing_prior) AS p,
    totalled.symbol_id
FROM latent_settings AS given
CROSS JOIN totalled
CROSS JOIN latent_symbol AS tags ON totalled.symbol_id = tags.id;
