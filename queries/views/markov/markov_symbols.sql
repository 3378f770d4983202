-- One row: a label with its marks, as the markov model tells labels apart.
-- p = count(symbol) / count(nodes)
CREATE VIEW markov_symbols AS
SELECT
    id,
    label,
    marks,
    is_tag,
    label || iif(marks = '', '', '[' || marks || ']') AS name,
    n,
    1.0 * n / sum(n) OVER () AS p
FROM markov_symbol;
