-- One row: an unknown-word class, with the part of its parent's probability that comes down to it,
-- and the part of its own that stays for the words that fit no narrower class.
-- weight = words(class) / (words(parent) + 1); unknown = 1 / (words(class) + 1)
CREATE VIEW markov_class_weights AS
SELECT
    child.name AS class,
    child.parent,
    child.n,
    coalesce(child.n / (parent.n + 1.0), 0.0) AS weight,
    1.0 / (child.n + 1) AS unknown
FROM markov_class AS child
LEFT JOIN markov_class AS parent ON child.parent = parent.name;
