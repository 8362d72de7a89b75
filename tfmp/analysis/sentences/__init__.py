"""What the pages and the briefing say about a result, in plain words."""
