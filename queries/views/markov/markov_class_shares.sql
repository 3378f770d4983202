-- One row: how likely a tag is to enter the tree of unknown-word classes at this class.
-- A new word copies a known word of its tag down to some depth: nothing, the shape, or the shape
-- and the last one to four letters.
-- share = P(depth) * words(class, tag) / words(tag)
CREATE VIEW markov_class_shares AS
SELECT
    seen.class,
    seen.tag_id,
    seen.n,
    depth.value / (
        SELECT sum(every.value)
        FROM settings AS every
        WHERE every.name GLOB 'markov_class_[0-5]'
    ) * seen.n / root.n AS share
FROM markov_class_count AS seen
CROSS JOIN markov_class ON seen.class = markov_class.name
CROSS JOIN settings AS depth ON depth.name = 'markov_class_' || markov_class.depth
CROSS JOIN markov_class_count AS root ON root.class = '' AND seen.tag_id = root.tag_id;
