"""Where traffic comes from: the generator, place names, stories, and drafts with their edits."""
