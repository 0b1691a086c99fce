"""The scorecard's rows for the UK case study, from fresh or stored results."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from regreg.papers.kjeldsen_jones.printed import (
    TABLE_1,
    TABLE_2,
    TABLE_2_FIT,
    TABLE_3,
    TABLE_3_FIT,
)
from regreg.papers.scorecard import Check, _judge
from regreg.stats.correlation import DoubleExponential

_Results = dict[str, Any]


def score(uk: _Results) -> list[Check]:
    return [*_data(uk), *_table_3(uk), *_recursion(uk), *_proposals(uk)]


def _list(values: Iterable[float], spec: str = ".3f") -> str:
    return ", ".join(format(value, spec) for value in values)


def _data(uk: _Results) -> Iterator[Check]:
    sites = uk["sites"]
    printed = np.array(list(TABLE_1.values()))[:, 1]
    _, mean, _, sd = np.transpose(uk["table_1"])
    rounding = np.array([0.05, 0.5, 0.05, 0.5, 0.0005, 0.05, 0.005])
    yield _judge(
        "Table 1",
        f"Means of {', '.join(TABLE_1)}",
        f"{_list(printed, '.4g')} (602 gauges)",
        f"{_list(mean, '.4g')} ({sites} gauges). {' '.join(uk['notes'])}".removesuffix(". "),
        "2 standard errors of each mean, plus rounding; our choice, for a different set of gauges",
        agrees=np.all(np.abs(mean - printed) <= 2 * sd / sites**0.5 + rounding),
    )

    figure = uk["figure_1"]
    yield _judge(
        "Case study",
        "Pairs of gauges that share 40 years",
        "11,062",
        f"{figure['pairs']:,}",
        "none: it is a count",
        agrees=figure["pairs"] == 11_062,
        reason=(
            f"There are {sites} gauges here, and 602 in the paper. That alone would give about "
            f"{11_062 * sites * (sites - 1) / (602 * 601):,.0f} pairs. The rest depends on which "
            "gauges and years they had, and we do not have their list."
        ),
        reason_holds=sites != 602 and (figure["pairs"] < 11_062) == (sites < 602),
    )
    curve = DoubleExponential(*figure["curve"])
    gaps = np.subtract(figure["correlation"], curve(figure["distance"]))
    gap = np.average(gaps**2, weights=figure["bin_pairs"]) ** 0.5
    yield _judge(
        "Figure 1",
        "A double exponential describes the correlation of log medians",
        "no parameters are printed",
        f"{_list(figure['curve'], '.3g')}; {gap:.3f} from the means of 20 km bins",
        "0.05 in root mean square; our choice, as our copy has no figure",
        agrees=gap < 0.05,
    )

    fit, (params, errors, _) = uk["table_2"], np.transpose(list(TABLE_2.values()))
    yield _judge(
        "Table 2",
        "Coefficients of the regression of ln β",
        _list(params),
        _list(fit["params"]),
        "one printed standard error each; our choice",
        agrees=np.all(np.abs(fit["params"] - params) <= errors),
    )
    printed, ours = np.r_[errors, TABLE_2_FIT], np.r_[fit["bse"], fit["variance"], fit["r2"]]
    r2 = TABLE_2_FIT[1]
    spread = np.r_[printed[:-1] * 2**0.5, 2 * r2**0.5 * (1 - r2)] / sites**0.5
    yield _judge(
        "Table 2",
        "Standard errors, residual variance and r²",
        _list(printed),
        _list(ours),
        "2 large-sample standard errors of a variance, or of r²; our choice",
        agrees=np.all(np.abs(ours - printed) < 2 * spread),
    )


def _table_3(uk: _Results) -> Iterator[Check]:
    fit, (params, _, t) = uk["recursion"], np.transpose(list(TABLE_3.values()))
    errors, bse = params / t, np.array(fit["bse"])  # the t values mend RESHOST's misprint
    yield _judge(
        "Table 3",
        "Coefficients of the regression of the log median",
        _list(params),
        f"{_list(fit['params'])}, with bins weighted by their pairs",
        "one of our standard errors each; our choice",
        agrees=np.all(np.abs(fit["params"] - params) <= bse),
    )
    unscaled = bse / fit["variance"] ** 0.5
    unscaled_fits = np.all(np.abs(unscaled / errors - 1) < 0.15)
    yield _judge(
        "Table 3",
        "Standard errors",
        f"{_list(errors, '#.3g')} (the last mended from its t value)",
        _list(bse, "#.3g"),
        "15%; our choice, for a different set of gauges",
        agrees=np.all(np.abs(bse / errors - 1) < 0.15),
        reason="The print matches (X'G⁻¹X)⁻¹ without its factor σ_η²: ours over σ_η are "
        f"{_list(unscaled, '#.3g')}. Simulation supports ours.",
        reason_holds=unscaled_fits,
    )
    ours = fit["params"][2] / bse[2]
    yield _judge(
        "Table 3",
        "The term (ln AREA)² may not be significant",
        f"t = {t[2]:.2f}",
        f"t = {ours:.2f}",
        "the same side of 1.96",
        agrees=abs(ours) < 1.96,
        reason="It follows from the standard errors. With the factor σ_η the paper's own t is "
        f"{t[2] / TABLE_3_FIT[0] ** 0.5:.2f}.",
        reason_holds=unscaled_fits,
    )
    yield _judge(
        "Table 3",
        "Model error variance and r²",
        _list(TABLE_3_FIT),
        _list([fit["variance"], fit["r2"]]),
        "one standard error of σ_η², from REML, and 0.01 in r²; our choice",
        agrees=abs(fit["variance"] - TABLE_3_FIT[0]) < uk["reml"]["variance_se"]
        and abs(fit["r2"] - TABLE_3_FIT[1]) < 0.01,
    )


def _recursion(uk: _Results) -> Iterator[Check]:
    fit, figure = uk["recursion"], uk["figure_2"]
    steps, *others = map(len, uk["equal_bins"])
    yield _judge(
        "Results",
        "Steps from σ_η² = 100 until it moves by less than 0.0001",
        "23",
        f"{steps}, with bins weighted equally, to σ_η² = {uk['equal_bins'][0][-1]:.3f}",
        "none: it is a count",
        agrees=steps == 23,
        reason="The count depends on the gauges, and even on their order: three shuffles took "
        f"{_list(others, 'd')} steps.",
        reason_holds=fit["converged"] and len({steps, *others}) > 1,
    )
    near = np.less(figure["distance"], 50)
    white, coloured = (
        np.average(figure[name], weights=near * np.array(figure["pairs"]))
        for name in ("whitened", "reweighted")
    )
    yield _judge(
        "Figure 2",
        "Re-weighted residuals are correlated at short distances, and GLS residuals are not",
        "described in words",
        f"{coloured:.3f} and {white:.3f} within 50 km",
        "above 0.1, and within 0.05 of zero; our choice, as our copy has no figure",
        agrees=coloured > 0.1 and abs(white) < 0.05,
    )
    history = uk["area_only"]["history"]
    yield _judge(
        "Conclusion",
        "With AREA alone the recursion may fail to converge",
        "described in words",
        f"σ_η² ends {_list(history[-4:], '.2f')} after {len(history)} steps",
        "not converged in 60 steps; our choice",
        agrees=not uk["area_only"]["converged"],
    )


def _proposals(uk: _Results) -> Iterator[Check]:
    fit, reml, ml = uk["recursion"], uk["reml"], uk["ml"]
    shift = max(
        np.max(np.abs(np.subtract(f["params"], fit["params"])) / f["bse"]) for f in (reml, ml)
    )
    yield _judge(
        "Conclusion",
        "Likelihood can fit the same model",
        "proposed, not tried",
        f"σ_η² {ml['variance']:.3f} by ML, {reml['variance']:.3f} by REML; coefficients within "
        f"{shift:.2f} standard errors of the recursion's",
        "converges, to within one standard error of the recursion; our choice",
        agrees=reml["converged"] and ml["converged"] and shift < 1,
    )
    (alone, donors), covers = fit["left_out_rmse"], fit["coverage"]
    yield _judge(
        "Conclusion",
        "Transfer from donor gauges improves prediction",
        "proposed, not tried",
        f"leave-one-out error {alone:.3f} falls to {donors:.3f}, by {1 - donors / alone:.0%}; "
        f"90% intervals cover {covers[0]:.1%} without donors and {covers[1]:.1%} with them",
        "a smaller error, and coverage within 3 binomial standard errors of 90%; our choice",
        agrees=donors < alone and abs(covers[1] - 0.9) < 3 * (0.09 / uk["sites"]) ** 0.5,
    )
