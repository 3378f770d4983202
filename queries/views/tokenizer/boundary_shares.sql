-- One row: a context in which a sentence or a token could end, or a token be several words.
-- P(cut | context) = share + weight * P(cut | the context of the level before)
-- share = cuts / (n + prior), weight = prior / (n + prior)
CREATE VIEW boundary_shares AS
SELECT
    seen.decision,
    seen.level,
    seen.context,
    seen.n,
    seen.cuts,
    seen.cuts / (seen.n + prior.value) AS share,
    prior.value / (seen.n + prior.value) AS weight
FROM boundary_count AS seen
CROSS JOIN settings AS prior
WHERE prior.name = 'tokenizer_prior';
