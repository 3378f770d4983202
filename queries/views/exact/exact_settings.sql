-- One row: the settings of the exact models, side by side.
CREATE VIEW exact_settings AS
SELECT
    (SELECT value FROM settings WHERE name = 'exact_discount') AS discount,
    (SELECT value FROM settings WHERE name = 'exact_backoff') AS backoff,
    (SELECT value FROM settings WHERE name = 'exact_rare_count') AS rare_count,
    (SELECT value FROM settings WHERE name = 'exact_class_words') AS class_words,
    (SELECT value FROM settings WHERE name = 'exact_open_tag_words') AS open_tag_words,
    (SELECT value FROM settings WHERE name = 'exact_open_tag_share') AS open_tag_share;
