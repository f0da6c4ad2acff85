"""One module for each service. None of them touches the database."""
