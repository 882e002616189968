"""What a logged flight shows: its figures, its faults, the verdict and the report."""
