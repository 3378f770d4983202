-- The likeliest rules of each latent state of a phrase label.
-- One row: a rule under one state of its parent, with its probability there.
-- :label  a symbol of latent_symbol, such as NP, @NP or S'
-- :rules = 3  the most rules to show for a state
-- :grammar = 0  which of latent_grammar's ids; 0 is the first that decides parses
-- Example: label=NP
WITH ranked AS (
    SELECT
        rules.state,
        rules.rule,
        rules.p,
        row_number() OVER (PARTITION BY rules.state ORDER BY rules.p DESC, rules.rule ASC) AS place
    FROM latent_symbol AS parents
    INNER JOIN latent_rule ON parents.id = latent_rule.parent_id
    INNER JOIN latent_rules AS rules ON latent_rule.id = rules.rule_id
    WHERE
        parents.text = :label
        AND rules.grammar = (
            SELECT coalesce(nullif(:grammar, 0), min(latent_grammar.id))
            FROM latent_grammar
            WHERE NOT latent_grammar.prunes
        )
)

SELECT
    :label || '-' || ranked.state AS state,
    ranked.rule,
    round(ranked.p, 3) AS p
FROM ranked
WHERE ranked.place <= :rules
ORDER BY ranked.state, ranked.place;
