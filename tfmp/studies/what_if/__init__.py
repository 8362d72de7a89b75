"""What if? Options side by side, a sweep of one input, and the assumptions that decide an answer."""
