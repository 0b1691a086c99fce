import numpy as np

from regreg.plots.tables import table


def test_text_and_html_show_the_same_cells_and_text_stays_text():
    made = table(["site", "n", "q"], [("<i>", np.int64(3), 0.12345), ("b", 10, np.nan)])
    assert repr(made).split() == ["site", "n", "q", "<i>", "3", "0.123", "b", "10", "–"]
    assert ">&lt;i&gt;<" in made._repr_html_()
    assert ">0.123<" in made._repr_html_()
