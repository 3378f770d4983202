-- One row: a lower-cased word seen under one state of a tag.
-- share = (1 - mix) * count(word, state) * (1 - discount / count(word, tag)) / count(state)
CREATE VIEW latent_word_shares AS
SELECT
    seen.grammar_id AS grammar,
    latent_symbol.text AS tag,
    seen.state,
    latent_word.text AS word,
    seen.n,
    (1 - given.word_mix) * seen.n * (1 - given.word_discount / latent_word_tag.n)
    / latent_state.n AS share,
    seen.symbol_id,
    seen.word_id
FROM latent_settings AS given
CROSS JOIN latent_word
CROSS JOIN latent_word_tag ON latent_word.id = latent_word_tag.word_id
CROSS JOIN latent_symbol ON latent_word_tag.symbol_id = latent_symbol.id
CROSS JOIN latent_word_count AS seen
    ON latent_word.id = seen.word_id AND latent_word_tag.symbol_id = seen.symbol_id
CROSS JOIN latent_state
    ON
        seen.symbol_id = latent_state.symbol_id
        AND seen.grammar_id = latent_state.grammar_id
        AND seen.state = latent_state.state;
