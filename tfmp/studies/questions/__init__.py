"""Questions that one schedule cannot answer. Each runs some arms on the same draws, and gives an `Answer`."""
