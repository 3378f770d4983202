-- One row: a label of an imported grammar, with its number of rules and their total probability.
CREATE VIEW grammar_labels AS
SELECT
    grammar.name AS grammar,
    production.lhs AS label,
    count(*) AS rules,
    sum(production.p) AS total
FROM grammar
INNER JOIN production ON grammar.id = production.grammar_id
GROUP BY grammar.name, production.lhs;
