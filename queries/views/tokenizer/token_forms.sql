-- One row: a token of the text and the words that it was split into, both in lower case.
-- `words` is '' where it stayed whole. `multiword` is 1 for a multiword token of CoNLL-U.
-- p = count(form, words) / count(form)
CREATE VIEW token_forms AS
SELECT
    seen.form,
    seen.words,
    seen.multiword,
    seen.n,
    1.0 * seen.n / (
        SELECT sum(other.n) FROM form_count AS other
        WHERE other.form = seen.form
    ) AS p
FROM form_count AS seen;
