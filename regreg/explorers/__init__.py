"""Sliders that rerun the package, in Jupyter and in the browser. Needs ipywidgets."""
