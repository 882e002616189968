"""One class for each adaptive law, and the ceiling on the gains."""
