"""Solver processes and the service that shares them among visitors. No Streamlit."""
