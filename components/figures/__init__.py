"""Result -> Chart -> Plotly figure. Charts only draw what a result already holds."""
