-- The reranker's strongest features: what it has learnt that the other models miss.
-- One row: a feature. A candidate that has it is exp(weight) times as likely.
-- :kind = ''  only this kind, such as attachment or parallel
-- :word = ''  only features that mention this word or label
-- :limit = 20  the most rows to show
-- Example: kind=parallel
SELECT
    kind,
    text,
    round(weight, 3) AS weight,
    sentences
FROM reranker_features
WHERE
    :kind IN ('', kind)
    AND (:word = '' OR instr(' ' || lower(text) || ' ', ' ' || lower(:word) || ' '))
ORDER BY abs(weight) DESC, kind ASC, text ASC
LIMIT :limit;
