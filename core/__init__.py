"""Everything that defaultlab computes. No Streamlit."""
