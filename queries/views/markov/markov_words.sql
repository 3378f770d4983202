-- One row: a known word, with the part of its narrowest class's probability that comes down to it.
-- weight = tags(word) / (words(class) + 1)
CREATE VIEW markov_words AS
SELECT
    markov_word.id,
    markov_word.text AS word,
    markov_word.class,
    markov_word.tags / (markov_class.n + 1.0) AS weight
FROM markov_word
INNER JOIN markov_class ON markov_word.class = markov_class.name;
