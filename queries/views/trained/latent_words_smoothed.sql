-- One row: a known word, lower-cased, under one state of a tag that it may have.
-- p = P(word | state) = share + its class's backoff * of_class + unsplit
-- With latent_classes.unknown, these add up to 1 for each state.
CREATE VIEW latent_words_smoothed AS
SELECT
    classes.grammar,
    classes.tag,
    classes.state,
    known.word,
    coalesce((
        SELECT shares.share FROM latent_word_shares AS shares
        WHERE
            shares.word = known.word
            AND shares.symbol_id = known.symbol_id
            AND shares.grammar = classes.grammar
            AND shares.state = classes.state
    ), 0.0) + classes.backoff * known.of_class + known.unsplit AS p,
    known.symbol_id
FROM latent_word_tags AS known
CROSS JOIN latent_classes AS classes
    ON known.class_id = classes.class_id AND known.symbol_id = classes.symbol_id;
