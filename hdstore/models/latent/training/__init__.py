"""The models that counts alone do not give."""
