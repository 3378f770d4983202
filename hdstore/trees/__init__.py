"""Trees: reading, cleaning, finding heads and writing."""
