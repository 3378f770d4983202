-- One row: a label with its marks, as the markov model tells labels apart.
-- p = count(symbol) / count(nodes)
CREATE VIEW markov_symbols AS
SELECT
    symbol.id,
    symbol.label,
    symbol.marks,
    symbol.is_tag,
    symbol.label || iif(symbol.marks = '', '', '[' || symbol.marks || ']') AS name,
    symbol.n,
    1.0 * symbol.n / (SELECT sum(every.n) FROM markov_symbol AS every) AS p
FROM markov_symbol AS symbol;
