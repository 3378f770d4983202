-- The forms of a lemma, most frequent first.
-- One row: a spelling of the lemma with one tag and one set of features, in any stored tree.
-- :lemma  the lemma, as the treebank writes it
-- :tag = ''  only forms with this tag
-- :limit = 20  the most rows to show
-- Example: lemma=be
SELECT
    word.text AS word,
    label.text AS tag,
    features.text AS features,
    count(*) AS n,
    1.0 * count(*) / sum(count(*)) OVER () AS p
FROM term AS lemma
CROSS JOIN token ON lemma.id = token.lemma_id
CROSS JOIN node ON token.node_id = node.id
CROSS JOIN word ON node.head_id = word.id
CROSS JOIN label ON node.label_id = label.id
LEFT JOIN term AS features ON token.features_id = features.id
WHERE lemma.text = :lemma AND :tag IN ('', label.text)
GROUP BY word.id, label.id, token.features_id
ORDER BY n DESC, word.text ASC, label.text ASC, features.text ASC
LIMIT :limit;
