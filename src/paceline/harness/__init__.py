"""Generated lines, the paper's claims, and the gap studies."""
