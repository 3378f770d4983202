"""The default model: head-outward rules, conditioned on head words."""
