"""Readers of users' own flights and no-fly zones. They raise only `InputError`.

An import has four stages, so that a changed option repeats only those after it:
`sources.open_source`, `contents.interpret`, `drafts.draft` and `assembly.assemble`.
"""
