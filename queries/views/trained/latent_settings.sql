-- One row: the latent model's smoothing settings, side by side.
CREATE VIEW latent_settings AS
SELECT
    max(CASE WHEN name = 'latent_rule_prior' THEN value END) AS rule_prior,
    max(CASE WHEN name = 'latent_rule_mix' THEN value END) AS rule_mix,
    max(CASE WHEN name = 'latent_pair_prior' THEN value END) AS pair_prior,
    max(CASE WHEN name = 'latent_child_prior' THEN value END) AS child_prior,
    max(CASE WHEN name = 'latent_word_discount' THEN value END) AS word_discount,
    max(CASE WHEN name = 'latent_word_mix' THEN value END) AS word_mix,
    max(CASE WHEN name = 'latent_class_prior' THEN value END) AS class_prior,
    max(CASE WHEN name = 'latent_unknown_share' THEN value END) AS unknown_share,
    max(CASE WHEN name = 'latent_new_tag_share' THEN value END) AS new_tag_share,
    max(CASE WHEN name = 'latent_casing_prior' THEN value END) AS casing_prior
FROM settings;
