"""The commands of `tfmp`, one group to a file."""
