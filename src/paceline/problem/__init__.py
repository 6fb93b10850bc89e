"""What a line is, what a sequence costs, and what a solve returns."""
