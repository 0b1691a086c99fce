"""One module a paper: its experiment, its printed tables and its scorecard rows."""
