-- One row: an imported grammar, with its start symbol and its size.
CREATE VIEW grammars AS
SELECT
    grammar.name,
    grammar.start,
    count(DISTINCT production.id) AS rules,
    count(DISTINCT production.lhs) AS labels,
    count(DISTINCT iif(child.is_word, child.symbol, NULL)) AS words
FROM grammar
INNER JOIN production ON grammar.id = production.grammar_id
LEFT JOIN production_child AS child ON production.id = child.production_id
GROUP BY grammar.name;
