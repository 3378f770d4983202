-- One row: a known word with a tag that some word of its class has, whatever the grammar and state.
-- of_class = its part of the class's backoff: an equal part of what goes to the words seen with
--            this tag, if it is one, and an equal part of new_tag_share
-- unsplit = mix * count(word, tag) / count(tag)
CREATE VIEW latent_word_tags AS
SELECT
    latent_word.text AS word,
    tags.text AS tag,
    coalesce(seen.n, 0) AS n,
    (seen.n IS NOT NULL) * (1 - given.unknown_share - given.new_tag_share) / class_tags.types
    + given.new_tag_share / latent_class.words AS of_class,
    given.word_mix * coalesce(seen.n, 0) / tags.n AS unsplit,
    latent_word.id AS word_id,
    class_tags.symbol_id,
    latent_word.class_id
FROM latent_settings AS given
CROSS JOIN latent_word
CROSS JOIN latent_class ON latent_word.class_id = latent_class.id
CROSS JOIN latent_class_tag AS class_tags ON latent_word.class_id = class_tags.class_id
CROSS JOIN latent_symbol AS tags ON class_tags.symbol_id = tags.id
LEFT JOIN latent_word_tag AS seen
    ON latent_word.id = seen.word_id AND class_tags.symbol_id = seen.symbol_id;
