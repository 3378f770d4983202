-- One row: a latent state of a symbol in one grammar.
-- p = count(symbol, state) / count(symbol)
CREATE VIEW latent_states AS
SELECT
    latent_state.grammar_id AS grammar,
    latent_symbol.text AS symbol,
    latent_state.state,
    latent_state.n,
    latent_state.n / latent_symbol.n AS p,
    latent_state.symbol_id
FROM latent_state
INNER JOIN latent_symbol ON latent_state.symbol_id = latent_symbol.id;
