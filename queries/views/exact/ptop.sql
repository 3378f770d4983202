-- One row: a word seen as the head of a sentence.
-- p = count(head) / count(sentences)
CREATE VIEW ptop AS
SELECT
    head.text AS head,
    seen.n,
    1.0 * seen.n / (SELECT sum(every.n) FROM ptop_count AS every) AS p,
    (SELECT sum(every.n) FROM ptop_count AS every) AS total
FROM ptop_count AS seen
INNER JOIN word AS head ON head.id = seen.head_id;
