"""`hdstore train latent`: split-merge EM over the counted trees."""
