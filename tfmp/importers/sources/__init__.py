"""Bytes as rows or features."""
