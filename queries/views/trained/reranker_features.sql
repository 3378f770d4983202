-- One row: a feature of the reranker, with the number of training sentences in whose candidates it
-- stood out. A candidate that has it is exp(weight) times as likely as it would be without.
-- weight = the weight that it was given * the weight of all the features beside the models' scores
CREATE VIEW reranker_features AS
SELECT
    reranker_feature.kind,
    reranker_feature.text,
    reranker_feature.weight * reranker_score.weight AS weight,
    reranker_feature.sentences
FROM reranker_score
CROSS JOIN reranker_feature
WHERE reranker_score.name = 'features';
