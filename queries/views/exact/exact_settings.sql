-- One row: the settings of the exact models, side by side.
CREATE VIEW exact_settings AS
SELECT
    max(value) FILTER (WHERE name = 'exact_discount') AS discount,
    max(value) FILTER (WHERE name = 'exact_backoff') AS backoff,
    max(value) FILTER (WHERE name = 'exact_rare_count') AS rare_count,
    max(value) FILTER (WHERE name = 'exact_class_words') AS class_words,
    max(value) FILTER (WHERE name = 'exact_open_tag_words') AS open_tag_words,
    max(value) FILTER (WHERE name = 'exact_open_tag_share') AS open_tag_share
FROM settings
WHERE name GLOB 'exact_*';
