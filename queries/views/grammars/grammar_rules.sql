-- One row: a rule of an imported grammar, with its words in quotes. `shape` is what the rule adds
-- to a tree, where that is not its label over its children.
CREATE VIEW grammar_rules AS
SELECT
    grammar.name AS grammar,
    production.lhs AS label,
    production.lhs || ' ->' || coalesce((
        SELECT group_concat(in_order.symbol, '')
        FROM (
            SELECT ' ' || iif(child.is_word, quote(child.symbol), child.symbol) AS symbol
            FROM production_child AS child
            WHERE child.production_id = production.id
            ORDER BY child.slot
        ) AS in_order
    ), '') AS rule,
    production.p,
    production.shape
FROM grammar
INNER JOIN production ON grammar.id = production.grammar_id;
