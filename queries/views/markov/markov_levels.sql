-- One row: a back-off level of one of the markov model's factors, with its smoothing settings.
-- Its context is `features`, and the head word if it is `lexical`. It counts every event or, with
-- `counted_from`, the distinct events of that level (Kneser-Ney).
CREATE VIEW markov_levels AS
SELECT
    level.id,
    level.factor,
    level.features,
    level.lexical,
    level.counted_from,
    coalesce(discount.value, 0.0) AS discount,
    coalesce(strength.value, 0.0) AS strength
FROM markov_level AS level
LEFT JOIN settings AS discount ON level.discount_setting = discount.name
LEFT JOIN settings AS strength ON level.strength_setting = strength.name;
