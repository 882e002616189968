"""The tuner of the law `auto`: it changes the gains in steps, and verifies each in the air."""
