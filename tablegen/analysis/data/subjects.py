"""This module reshapes long data, with several rows per subject, to one row per subject and a column per occasion."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tablegen.analysis.data.conventions import Conventions
from tablegen.analysis.data.frame import Column, Frame
from tablegen.analysis.data.groupings import Grouping, cell_codes, read_grouping
from tablegen.analysis.data.sample import RowName, Sample
from tablegen.errors import InputError
from tablegen.messages import counted, listed, quoted
from tablegen.numerics.logs import Array

_SEARCHED_COLUMNS = 50


def subject_columns(frame: Frame, text: str) -> list[Column]:
    """Return the columns that identify a subject, from the text of --subject.

    The form grp:id names two columns, for identifiers that start again in each group.
    """
    is_one = ":" not in text or any(column.name == text for column in frame.columns)
    return [frame.column(name.strip()) for name in ([text] if is_one else text.split(":"))]


def read_subjects(frame: Frame, columns: Sequence[Column], conventions: Conventions) -> Grouping:
    """Return the grouping of the rows into subjects, one for each combination of values in the identifying columns."""
    # A group column is also read as a factor, which reports any problems with it, so it is read quietly here.
    quiet = replace(frame, source=replace(frame.source, messages=[]))
    parts = [read_grouping(frame if x is columns[-1] else quiet, x, conventions, len(frame.lines)) for x in columns]
    if len(parts) == 1:
        return parts[0]
    known = np.flatnonzero(np.all([part.codes >= 0 for part in parts], axis=0))
    _, firsts, codes = np.unique(cell_codes(parts, len(frame.lines))[known], return_index=True, return_inverse=True)
    levels = [":".join(part.levels[part.codes[row]] for part in parts) for row in known[firsts]]
    every = np.full(len(frame.lines), -1)
    every[known] = codes
    return Grouping(":".join(part.name for part in parts), levels, every)


def _filled(values: Array, missing: Array, owners: Array) -> Array:
    """Return the values with each missing one filled in from the same subject's other rows, if those rows agree.

    `owners` holds the number of each row's subject.
    """
    known = ~missing & (owners >= 0)
    least, most = np.full(owners.max() + 2, np.inf), np.full(owners.max() + 2, -np.inf)
    np.minimum.at(least, owners[known], values[known])
    np.maximum.at(most, owners[known], values[known])
    return np.where(missing & (least == most)[owners], least[owners], values)


def fill_subjects(sample: Sample, subjects: Grouping, responses: int, within: int) -> None:
    """Fill in, in place, any group or covariate that is blank on some rows of a subject and given on others.

    The first `responses` columns of the sample are responses, and its last `within` groupings are the occasions. Those
    are left as they are.
    """
    owners, names = subjects.codes[sample.rows], []
    for each in sample.groupings[:-within]:
        before, each.codes = each.codes, _filled(each.codes, each.codes < 0, owners).astype(int)
        if (each.codes != before).any():
            names.append(each.name)
    for name, values in zip(sample.names[responses:], sample.table.T[responses:], strict=True):
        missing = np.isnan(values)
        values[:] = _filled(values, missing, owners)
        if (np.isnan(values) != missing).any():
            names.append(name)
    if names:
        sample.source.note(f"took a blank {listed(names)} from the other rows of the same {subjects.name}")


def _varies(values: Array, owners: Array) -> Array:
    """Return, for each row, whether its value differs from that on the first row of its subject (in `owners`)."""
    _, firsts, codes = np.unique(owners, return_index=True, return_inverse=True)
    return ~np.isclose(values, values[firsts][codes], rtol=1e-12, atol=0)


@dataclass
class Records:
    """Records holds repeated measures in long form, in which each row is one subject on one occasion."""

    frame: Frame
    sample: Sample
    subjects: Grouping
    between: list[Grouping]
    within: list[Grouping]

    def _repeats(self, *more: Grouping) -> Array:
        """Return, for each row, the number of rows with the same subject, occasion and levels of the `more`
        groupings.
        """
        codes = cell_codes([self.subjects, *self.within, *more], len(self.subjects.codes))
        return np.bincount(codes)[codes]

    def _subject(self, row: int) -> str:
        return f"{self.subjects.name} {quoted(self.subjects.levels[self.subjects.codes[row]])}"

    def _within_flag(self, *more: str) -> str:
        return f"--within {','.join([*more, *(each.name for each in self.within)])}"

    def _other_columns(self) -> list[Grouping]:
        """Return the columns that the analysis does not use, each as a grouping of the rows by their exact text."""
        used = {*self.sample.names, *self.subjects.name.split(":"), *(x.name for x in self.sample.groupings)}
        found = []
        for column in [each for each in self.frame.columns if each.name and each.name not in used][:_SEARCHED_COLUMNS]:
            levels, codes = np.unique(np.array(column.fields(), object)[self.sample.rows], return_inverse=True)
            found.append(Grouping(column.name, levels.tolist(), codes))
        return found

    def _subject_flag(self, *groups: str) -> str:
        return f"--subject {':'.join([*groups, self.subjects.name])}"

    def _telling_apart(self, repeats: Array) -> Grouping | None:
        """Return an unused column with few levels that distinguishes the repeated rows of a subject and occasion.

        The result is None if there is no such column.
        """
        few = (each for each in self._other_columns() if len(each.levels) <= 2 * repeats.max())
        return next((each for each in few if self._repeats(each).max() == 1), None)

    def _changing_factor(self, changing: list[Grouping]) -> InputError:
        """Return the error to raise when a between-subjects factor changes within a subject."""
        row = int(_varies(changing[0].codes, self.subjects.codes).argmax())
        if self._repeats().max() == 1:
            return self.sample.source.error(
                f"{changing[0].name} changes within {self._subject(row)}, but a factor between subjects cannot; "
                f"correct it or, if it is what each subject had in turn, give --within {changing[0].name} instead"
            )
        enough = [each for each in changing if self._repeats(each).max() == 1][:1] or changing
        names = [each.name for each in enough]
        row = int(_varies(enough[0].codes, self.subjects.codes).argmax())
        return self.sample.source.error(
            f"{self._subject(row)} occurs under more than one {names[0]}; if the identifiers start again in each "
            f"group, give {self._subject_flag(*names)}; if the same subjects were measured "
            f"under each, take it out of the groups and give {self._within_flag(*names)}"
        )

    def _repeated_rows(self, repeats: Array) -> InputError:
        """Return the error to raise when a subject has several rows for one occasion."""
        row = int(repeats.argmax())
        occasion = listed([f"{each.name} = {each.levels[each.codes[row]]}" for each in self.within])
        cures = []
        if other := self._telling_apart(repeats):
            cures.append(f"if {other.name} is a factor within subjects, give {self._within_flag(other.name)}")
            cures.append(f"if the identifiers start again in each {other.name}, give {self._subject_flag(other.name)}")
        cures.append("if they are repeated trials, give --average")
        return self.sample.source.error(
            f"{self._subject(row)} has {repeats[row]} rows for {occasion}; {'; '.join(cures)}"
        )

    def _too_few_complete(self, complete: int, occasions: int) -> InputError:
        """Return the error to raise when fewer than two subjects were measured on every occasion."""
        names, rows = [each.name for each in self.within], len(self.subjects.codes)
        if len(self.subjects.levels) < rows:
            return self.sample.source.error(
                f"{complete} of {counted(len(self.subjects.levels), 'subject')} have all {occasions:,} occasions of "
                f"{' × '.join(names)}, and a test needs 2; give --within a column whose labels all subjects share, "
                "or delete the rows of the occasions that few have"
            )
        fitting = (x for x in self._other_columns() if len(x.levels) * occasions < 1.5 * rows)
        other = next((x.name for x in fitting if cell_codes([x, *self.within], rows).max() + 1 == rows), "COLUMN")
        groups = f"--group {names[0]}" if len(names) == 1 and not self.between else "them as factors in --model"
        return self.sample.source.error(
            f"every {self.subjects.name} has one row only, so it does not tell whose rows belong together; "
            f"if another column does, give --subject {other}; if each row is of a different subject, "
            f"give {groups} in place of --subject and --within"
        )

    def _check(self, average: bool, occasions: int) -> None:
        if changing := [each for each in self.between if _varies(each.codes, self.subjects.codes).any()]:
            raise self._changing_factor(changing)
        repeats = self._repeats()
        if repeats.max() > 1 and not average:
            raise self._repeated_rows(repeats)
        complete = int(np.isclose(np.bincount(self.subjects.codes, 1 / repeats), occasions).sum())
        if complete < 2 and self.within:
            raise self._too_few_complete(complete, occasions)
        if average and repeats.max() == 1:
            self.sample.source.warn("--average has no effect, since no subject has two rows for one occasion")
        elif average and (other := self._telling_apart(repeats)) and not all(map(str.isdigit, other.levels)):
            self.sample.source.warn(
                f"the rows that were averaged differ in {other.name}; if the identifiers start again in each "
                f"{other.name}, give {self._subject_flag(other.name)} in place of --average"
            )

    def by_subject(self, responses: int, average: bool, everyone: Sequence[str]) -> Sample:
        """Return the sample with one row per subject, leaving out subjects who lack an occasion.

        The first `responses` columns are responses, and the rest are covariates. With `average`, repeated rows for one
        occasion are averaged. `everyone` lists all the subjects in the file, so that those left out can be named.
        """
        sample, subjects = self.sample, self.subjects
        shape = len(subjects.levels), math.prod(len(each.levels) for each in self.within)
        self._check(average, shape[1])
        levels = [len(each.levels) for each in self.within]
        place = np.ravel_multi_index([subjects.codes, *(each.codes for each in self.within)], [shape[0], *levels])
        complete = np.bincount(np.unique(place) // shape[1], minlength=shape[0]) == shape[1]
        rows = np.flatnonzero(complete[subjects.codes])
        _, codes, counts = np.unique(place[rows], return_inverse=True, return_counts=True)
        means = [(np.bincount(codes, values) / counts).reshape(-1, shape[1]) for values in sample.table[rows].T]
        kept = [label for label, whole in zip(subjects.levels, complete, strict=True) if whole]
        for name, values in zip(sample.names[responses:], means[responses:], strict=True):
            if (changes := ~np.isclose(values, values[:, :1], rtol=1e-12, atol=0).all(axis=1)).any():
                raise sample.source.error(
                    f"{name} changes within {subjects.name} {quoted(kept[changes.argmax()])}, but a covariate must be "
                    "the same on every occasion; take it out of the model, or use its first value on every row"
                )
        omissions = [*sample.omissions]
        if average:
            unit = " and ".join([subjects.name, *(each.name for each in self.within)])
            omissions.append(f"{counted(len(rows), 'row')} were averaged by {unit}.")
        if lost := sorted(set(everyone) - set(kept), key={label: i for i, label in enumerate(everyone)}.__getitem__):
            words = f"{counted(len(lost), 'subject')} with a missing occasion: {listed(lost, 30)}"
            sample.source.warn(f"left out {words}")
            omissions.append(f"Left out {words}.")
        occasions = [", ".join(cell) for cell in itertools.product(*(each.levels for each in self.within))]
        names = [f"{name} ({each})" if each else name for name in sample.names[:responses] for each in occasions]
        table = np.column_stack((*means[:responses], *(values[:, 0] for values in means[responses:])))
        firsts = np.unique(subjects.codes, return_index=True)[1][complete]
        groupings = [each.only(firsts) for each in self.between]
        labels, names = dict(zip(sample.rows[firsts].tolist(), kept, strict=True)), names + sample.names[responses:]

        identifier, line_of = subjects.name, sample.where

        def where(row: int) -> RowName:
            return RowName(*(f"{identifier} {labels[row]}, from {name}" for name in line_of(row)))

        return Sample(sample.source, names, table, groupings, sample.rows[firsts], omissions, where=where)
