"""The three tables of Kjeldsen and Jones (2007), model-transcribed as our copy reads.

The row labels are ours. Rainfall is the paper's SAAR and the lake index its FARL. Soil runoff, base
flow and the soil residual are SPRHOST, BFIHOST and RESHOST. Under a logarithm, rainfall is in
metres and soil runoff is a fraction.
"""

__all__ = ["TABLE_1", "TABLE_2", "TABLE_2_FIT", "TABLE_3", "TABLE_3_FIT"]

#: Least, mean and greatest value over the 602 catchments.
TABLE_1 = {
    "median flood (m³/s)": (0.2, 92.7, 981.4),
    "years of record": (4, 33, 117),
    "area (km²)": (1.6, 335.1, 4587.0),
    "rainfall (mm)": (558, 1162, 2848),
    "lake index": (0.645, 0.970, 1.000),
    "soil runoff (%)": (5.1, 37.4, 59.9),
    "soil residual": (-0.15, 0.00, 0.19),
}

#: Coefficient, standard error and t value in the regression of ln β.
TABLE_2 = {
    "constant": (-1.1221, 0.0664, -16.906),
    "ln area": (-0.0816, 0.0105, -7.783),
    "ln rainfall": (-0.4580, 0.0401, -11.431),
    "ln base flow": (0.1065, 0.0520, 2.049),
}
#: Its residual variance and r².
TABLE_2_FIT = (0.107, 0.28)

#: The same for the log median. The last row's t value needs a standard error of 1.008.
TABLE_3 = {
    "constant": (0.1010, 0.4631, 0.218),
    "ln area": (0.9967, 0.1509, 6.605),
    "(ln area)²": (-0.0140, 0.0148, -0.946),
    "ln rainfall": (1.7505, 0.2300, 7.611),
    "ln lake index": (3.7763, 0.6984, 5.407),
    "ln soil runoff": (1.1228, 0.1203, 9.333),
    "soil residual": (-3.7959, 0.1008, -3.764),
}
#: Its model error variance and r².
TABLE_3_FIT = (0.155, 0.938)
