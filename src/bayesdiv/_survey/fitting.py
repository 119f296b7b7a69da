"""`fit_many`: from a survey's samples to their fits."""

from __future__ import annotations

import contextlib
import os
import sys
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from bayesdiv._base.errors import InputError, check_integer
from bayesdiv._base.text import counted, printable, quoted
from bayesdiv._model.families import Family
from bayesdiv._posterior.streams import resolve_seed
from bayesdiv._samples.counts import Counts, as_counts
from bayesdiv._survey.cluster import connected, fit_on_cluster
from bayesdiv._survey.fingerprints import fingerprint
from bayesdiv._survey.local import default_workers, fit_locally
from bayesdiv._survey.progress import progress_bar
from bayesdiv._survey.recipe import Findings, Outcome, Recipe, checked_options, reason
from bayesdiv._survey.stores import Folder, Spool
from bayesdiv._tables.reader import read_table
from bayesdiv._tables.vocabulary import Role, role_of

if TYPE_CHECKING:
    from bayesdiv._survey.survey import Survey


def fit_many(
    samples: Any,
    model: str | Family = "flexible",
    *,
    seed: int | None = None,
    progress: bool = True,
    workers: int | None = None,
    output: str | os.PathLike[str] | None = None,
    client: Any = None,
    **options: Any,
) -> Survey:
    """Fit every sample of a survey, each as `fit` would with the same seed and options.

    An empty or failing sample is listed in `Survey.failures`, and the rest finish. If no sample
    can be fitted, `InputError` says why.

    Parameters
    ----------
    samples
        A mapping from name to `Counts` or abundances, or anything that `read_table` reads unaided.
    model, **options
        As for `fit`: `q`, `max_species`, `richness_prior`, `min_count`, `draws` and the rest.
    seed
        A sample's result depends only on this, the options and its own counts. `Survey.seed` keeps
        a fresh one. Without a seed, a survey with an `output` folder takes the last one used there.
    progress
        Show progress, and print warnings and failures on standard error.
    workers
        How many samples are fitted at once, each in its own process. The default is one for each
        core, or fewer for a small survey.
    output
        A folder that keeps each fit as it finishes. A rerun fits only what is missing, changed or
        damaged.
    client
        A Dask client, or the address of a scheduler, to fit the samples on.

    >>> fits = fit_many({"wood": [46, 22, 9, 4, 2, 1, 1], "road": [0, 0]}, seed=1, progress=False)
    >>> list(fits), list(fits.failures)
    (['wood'], ['road'])
    """

    def tell(lines: Iterable[str]) -> None:
        for line in lines if progress else ():
            print(printable(line), file=sys.stderr)

    family, options = checked_options(model, options)
    if workers is not None:
        workers = check_integer("workers", workers, 1)
        if client is not None:
            raise InputError("workers applies to this machine: leave it out with a Dask cluster")
    store = Spool() if output is None else Folder(output)
    if seed is None and isinstance(store, Folder):
        seed = store.last_seed()
    recipe = Recipe(family, options, resolve_seed(seed), store.pack)
    named = _by_name(samples, tell)

    # Each settled sample's findings, or the reason why it has no fit.
    outcomes: dict[str, Findings | str] = {}
    waiting, fingerprints = {}, {}
    for name, data in named.items():
        try:
            counts = recipe.problem(as_counts(data)).counts
            if isinstance(store, Folder):
                fingerprints[name] = fingerprint(name, counts, recipe)
            waiting[name] = counts
        except Exception as error:  # A user's family or prior can raise anything.
            outcomes[name] = reason(error)
    _require_a_fit(named, outcomes)
    if isinstance(store, Folder) and (kept := store.resume(fingerprints, recipe.seed)):
        tell([f"Resuming: {store.path} holds {len(kept):,} of {counted(len(waiting), 'sample')}."])
        waiting = {name: counts for name, counts in waiting.items() if name not in kept}
        outcomes |= kept

    with contextlib.ExitStack() as stack:
        cluster = None if client is None else stack.enter_context(connected(client))
        bar = progress_bar("Fitting", len(named) if progress else 0, len(outcomes))
        advance, lock = stack.enter_context(bar), threading.Lock()

        def deliver(name: str, outcome: Outcome) -> None:
            if not isinstance(outcome, str):
                store.put(name, outcome)
            with lock:
                outcomes[name] = outcome if isinstance(outcome, str) else outcome.findings
                advance()

        if cluster is None:
            fit_locally(waiting, recipe, deliver, workers or default_workers(len(waiting)))
        else:
            fit_on_cluster(waiting, recipe, deliver, cluster)
    _require_a_fit(named, outcomes)
    # Bad input is refused above, without waiting for pandas and xarray.
    from bayesdiv._survey.survey import Survey

    survey = Survey({name: outcomes[name] for name in named}, store, recipe)
    tell(survey._notes())
    return survey


def _by_name(samples: Any, tell: Callable[[Iterable[str]], None]) -> Mapping[str, Any]:
    """Leave samples given by name unchecked, so that a bad one fails alone. Read anything else."""
    if not (isinstance(samples, Mapping) and _holds_samples(samples)):
        table = read_table(samples)
        tell([table.description, *(f"Note: {note}" for note in table.notes)])
        return table
    named = {str(name): data for name, data in samples.items()}
    if len(named) < len(samples):
        raise InputError("two samples have the same name when written as text")
    return named


def _holds_samples(mapping: Mapping[Any, Any]) -> bool:
    """Tell samples by name from one sample's counts, and from a table's columns."""
    if not mapping:
        raise InputError("there are no samples to fit")
    if any(isinstance(value, Counts) for value in mapping.values()):
        return True
    if any(role_of(str(key)) in (Role.SPECIES, Role.TIMES_SEEN) for key in mapping):
        return False
    columns = [
        it for it in mapping.values() if isinstance(it, Iterable) and not isinstance(it, str)
    ]
    labels = (it for it in columns if isinstance(it, list | tuple) and it)
    return bool(columns) and not any(all(isinstance(cell, str) for cell in it) for it in labels)


def _require_a_fit(names: Mapping[str, Any], outcomes: Mapping[str, object]) -> None:
    if not all(isinstance(outcomes.get(name), str) for name in names):
        return
    reasons = set(outcomes.values())
    if len(reasons) == 1:
        raise InputError(*reasons)
    first = [f"{quoted(name)}: {outcomes[name]}" for name in list(names)[:3]]
    raise InputError(f"none of the {len(names):,} samples can be fitted; {'; '.join(first)}")
