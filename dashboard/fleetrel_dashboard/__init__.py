"""The Streamlit dashboard: choose, call, show."""
