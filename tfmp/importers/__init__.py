"""Readers of users' own flights and no-fly zones, a folder to each stage. They raise only `InputError`."""
