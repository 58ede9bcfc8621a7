"""The dashboard. Nothing outside this package and pages/ imports Streamlit."""
