"""Scenario and result files, readers of users' files, and exports."""
