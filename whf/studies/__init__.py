"""What each page computes and exports, without Streamlit: a folder for each page."""
