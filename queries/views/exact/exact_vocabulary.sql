-- One row: a word of the smoothed exact models: a known word, or a class of unknown words.
CREATE VIEW exact_vocabulary AS
SELECT word FROM known_words
UNION ALL
SELECT class AS word FROM word_classes;
