"""The optional `neural` model: a fine-tuned encoder, whose opinion is mixed with `markov`'s."""
