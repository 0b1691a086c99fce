"""Colours shared by the figures and the explorers: Okabe and Ito's colour-blind-safe set."""

COLORS = {
    "OLS": "#E69F00",
    "WLS": "#009E73",
    "GLS": "#0072B2",
    # For everything that is not one of the three methods.
    "red": "#D55E00",
    "purple": "#CC79A7",
    "sky": "#56B4E9",
    "grey": "#888888",
    "ink": "#222222",
}
