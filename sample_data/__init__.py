"""Small fictional studies in real coordinates. Everything in them is invented."""
