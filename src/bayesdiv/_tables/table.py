"""The samples of one table, with an account of how it was read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from fnmatch import fnmatchcase

from bayesdiv._base.errors import InputError
from bayesdiv._base.text import counted, listed, quoted
from bayesdiv._samples.counts import Counts
from bayesdiv._tables.options import as_names


class Table(Mapping[str, Counts]):
    """An ordered, read-only mapping from sample name to `Counts`, as `read_table` returns it.

    >>> from bayesdiv import read_table
    >>> table = read_table({"north": {"oak": 5, "ash": 1}, "south": {"oak": 2}})
    >>> table.pool()["pooled"]
    <Counts: 8 individuals, 2 species, 1 singletons, 0 doubletons>
    """

    def __init__(
        self,
        samples: Mapping[str, Counts],
        description: str = "",
        notes: Iterable[str] = (),
        *,
        _labels: Mapping[str, str] | None = None,
    ) -> None:
        self._samples = dict(samples)
        self._description = description
        self._notes = tuple(notes)
        # The mothur label of each sample. Each label sorts the same reads into other OTUs.
        self._labels = dict(_labels or {})

    @property
    def description(self) -> str:
        """The layout, the numbers of samples, species and individuals, and what was ignored."""
        return self._description

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or skipped, and what looks doubtful."""
        return self._notes

    def select(self, names: str | Iterable[str]) -> Table:
        """Keep the samples with these names, or that match patterns such as "north*"."""
        chosen: dict[str, Counts] = {}
        for name in as_names(names):
            found = [name] if name in self else [key for key in self if fnmatchcase(key, name)]
            if not found:
                raise InputError(f"no sample is named {quoted(name)}; there are {listed(self, 20)}")
            chosen |= {key: self[key] for key in found}
        return self._with(chosen, f"Selected {counted(len(chosen), 'sample')}.")

    def pool(self) -> Table:
        """Add the samples up, species by species, into one sample named "pooled"."""
        labels = dict.fromkeys(self._labels[name] for name in self if name in self._labels)
        if len(labels) > 1:
            raise InputError(
                f"the mothur labels {listed(labels)} hold the same reads and cannot be pooled: "
                f"select one label first, as in --sample {quoted(f'{next(iter(labels))}:*')}"
            )
        filled = [counts for counts in self.values() if counts.observed_species]
        totals: Counter[str] = Counter()
        for counts in filled if len(filled) > 1 else ():
            if counts.names is None:
                raise InputError(
                    "these samples cannot be pooled: without species names, as in a frequency "
                    "table, nothing says which species they share"
                )
            totals.update(dict(zip(counts.names, counts.abundances.tolist(), strict=True)))
        pooled = filled[0] if len(filled) == 1 else Counts.from_abundances(totals)
        return self._with({"pooled": pooled}, "Pooled into one sample.")

    def _with(self, samples: Mapping[str, Counts], step: str) -> Table:
        description = f"{self.description} {step}".strip()
        return Table(samples, description, self.notes, _labels=self._labels)

    def __getitem__(self, name: str) -> Counts:
        return self._samples[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._samples)

    def __len__(self) -> int:
        return len(self._samples)

    def __repr__(self) -> str:
        return "\n".join([f"<Table: {self.description}", *(f"Note: {n}" for n in self.notes)]) + ">"
