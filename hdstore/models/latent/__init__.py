"""A PCFG whose labels are split into latent states."""
