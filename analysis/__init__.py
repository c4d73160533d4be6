"""Numbers only: nothing here imports Dash, Plotly or Flask."""
