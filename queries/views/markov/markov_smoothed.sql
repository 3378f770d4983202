-- One row: an event that one back-off level of the markov model saw, by ids, with its probability.
-- p = share + weight * p at the next level, whose context is this one with fewer conditions.
-- Below the last level, a word has its class's probability and a casing has even odds.
CREATE VIEW markov_smoothed AS
SELECT
    seen.given_id,
    seen.word_id,
    seen.context_id,
    seen.outcome,
    seen.level_id,
    seen.factor,
    seen.at_root,
    seen.n,
    seen.total,
    seen.share,
    seen.weight,
    (
        WITH RECURSIVE chain (level_id, p, left_over) AS (
            VALUES (seen.level_id, seen.share, seen.weight)
            UNION ALL
            SELECT
                step.lower_id,
                chain.p + chain.left_over * shares.share AS p,
                chain.left_over * shares.weight AS left_over
            FROM chain
            CROSS JOIN markov_backoffs AS step
                ON
                    (step.level_id, step.at_root, step.above_id)
                    = (seen.level_id, seen.at_root, chain.level_id)
            CROSS JOIN markov_context AS lower
                ON
                    step.lower_id = lower.level_id
                    AND lower.label = iif(instr(step.features, ' label '), own.label, 0)
                    AND lower.side = iif(instr(step.features, ' side '), own.side, 0)
                    AND lower.parent = iif(instr(step.features, ' parent '), own.parent, 0)
                    AND lower.head_child
                    = iif(instr(step.features, ' head_child '), own.head_child, 0)
                    AND lower.head_tag = iif(instr(step.features, ' head_tag '), own.head_tag, 0)
                    AND lower.previous = iif(instr(step.features, ' previous '), own.previous, 0)
                    AND lower.reach = iif(instr(step.features, ' reach '), own.reach, 0)
                    AND lower.brackets = iif(instr(step.features, ' brackets '), own.brackets, 0)
                    AND lower.tag = iif(instr(step.features, ' tag '), own.tag, 0)
                    AND lower.initial = iif(instr(step.features, ' initial '), own.initial, 0)
                    AND lower.upos = iif(instr(step.features, ' upos '), own.upos, 0)
                    AND lower.earlier = iif(instr(step.features, ' earlier '), own.earlier, 0)
                    AND lower.punctuation
                    = iif(instr(step.features, ' punctuation '), own.punctuation, 0)
                    AND lower.sibling = CASE
                        WHEN NOT instr(step.features, ' sibling ') THEN 0
                        WHEN NOT seen.at_root THEN own.sibling
                        ELSE (
                            SELECT root.id FROM markov_symbol AS root
                            WHERE root.label = 'TOP' AND NOT root.is_tag
                        )
                    END
            CROSS JOIN markov_shares AS shares
                ON
                    (shares.given_id, shares.word_id, shares.context_id, shares.outcome)
                    = (seen.given_id * step.lexical, seen.word_id, lower.id, seen.outcome)
        )

        SELECT
            max(chain.p) + min(chain.left_over) * coalesce((
                SELECT word.weight * of_class.p
                FROM markov_words AS word
                CROSS JOIN markov_class_probabilities AS of_class ON word.class = of_class.class
                WHERE word.id = seen.word_id AND of_class.tag_id = own.tag
            ), (seen.factor = 'casing') / 4.0)
        FROM chain
    ) AS p
FROM markov_placed_shares AS seen
LEFT JOIN markov_context AS own ON seen.context_id = own.id;
