"""The three tables of Kjeldsen and Jones (2007), model-transcribed as our copy reads."""

__all__ = ["TABLE_1", "TABLE_2", "TABLE_2_FIT", "TABLE_3", "TABLE_3_FIT"]

#: Least, mean and greatest value over the 602 catchments.
TABLE_1 = {
    "median, m³/s": (0.2, 92.7, 981.4),
    "record, years": (4, 33, 117),
    "AREA": (1.6, 335.1, 4587.0),
    "SAAR": (558, 1162, 2848),
    "FARL": (0.645, 0.970, 1.000),
    "SPRHOST": (5.1, 37.4, 59.9),
    "RESHOST": (-0.15, 0.00, 0.19),
}

#: Coefficient, standard error and t value in the regression of ln β.
TABLE_2 = {
    "intercept": (-1.1221, 0.0664, -16.906),
    "ln AREA": (-0.0816, 0.0105, -7.783),
    "ln SAAR/1000": (-0.4580, 0.0401, -11.431),
    "ln BFIHOST": (0.1065, 0.0520, 2.049),
}
#: Its residual variance and r².
TABLE_2_FIT = (0.107, 0.28)

#: The same for the log median. RESHOST's t value needs a standard error of 1.008.
TABLE_3 = {
    "intercept": (0.1010, 0.4631, 0.218),
    "ln AREA": (0.9967, 0.1509, 6.605),
    "(ln AREA)²": (-0.0140, 0.0148, -0.946),
    "ln SAAR/1000": (1.7505, 0.2300, 7.611),
    "ln FARL": (3.7763, 0.6984, 5.407),
    "ln SPRHOST/100": (1.1228, 0.1203, 9.333),
    "RESHOST": (-3.7959, 0.1008, -3.764),
}
#: Its model error variance and r².
TABLE_3_FIT = (0.155, 0.938)
