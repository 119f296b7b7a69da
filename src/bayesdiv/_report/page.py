"""Gather a survey's results and fill the page's template with them."""

from __future__ import annotations

from importlib import resources
from typing import Any

import jinja2

from bayesdiv._base.quantities import readable
from bayesdiv._base.text import printable
from bayesdiv._fit.result import Fit
from bayesdiv._posterior.conditions import NOT_CONVERGED
from bayesdiv._report import pictures
from bayesdiv._report.methods import methods
from bayesdiv._survey.progress import progress_bar
from bayesdiv._survey.survey import Survey
from bayesdiv._tables.table import Table

# Each sample's pictures add over 100 kB to the page.
MOST_PICTURED = 60


def render(source: str, table: Table, survey: Survey, *, prob: float, base: float | None) -> str:
    """Return the page. It holds no script and refers to no other file."""
    summaries = dict(iter(survey.summary(prob, base=base).groupby("sample", sort=False)))
    samples = []
    with progress_bar("Drawing", len(table)) as advance:
        for place, (name, counts) in enumerate(table.items()):
            sample = {"name": name, "counts": counts, "error": survey.failures.get(name)}
            if name in survey:
                fit = survey[name]
                results = readable(summaries[name].set_index("quantity"), prob)
                drawn = pictures.of_fit(fit, prob) if place < MOST_PICTURED else []
                sample |= {"results": results.T.to_dict("list"), "pictures": drawn} | _checks(fit)
            samples.append(sample)
            advance()
    fitted = [sample for sample in samples if sample["error"] is None]
    return _template().render(
        source=source,
        table=table,
        samples=samples,
        fitted=fitted,
        percent=f"{100 * prob:g}%",
        overview=pictures.of_survey(survey, prob, base) if len(survey) > 1 else [],
        most_pictured=MOST_PICTURED,
        methods=methods(fit, prob, len(fitted), sum(bool(one["converged"]) for one in fitted)),
    )


def _checks(fit: Fit) -> dict[str, Any]:
    diagnostics = fit.diagnostics
    return {
        "warnings": fit.warnings,
        "converged": not any(warning.startswith(NOT_CONVERGED) for warning in fit.warnings),
        "r_hat": diagnostics["r_hat"].max(),
        "ess_bulk": diagnostics["ess_bulk"].min(),
        "ess_tail": diagnostics["ess_tail"].min(),
        "divergent": float(fit.idata.sample_stats["diverging"].mean()),
        "p_value": fit.idata.posterior_predictive.attrs["p_value"],
    }


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if isinstance(value, str) else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = format
    text = resources.files("bayesdiv._report").joinpath("page.html").read_text(encoding="utf-8")
    return environment.from_string(text)
