"""Probing, measured frequency responses, and the model fitted to them."""
