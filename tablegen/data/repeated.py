"""A long file, with a row for each subject and occasion → a wide sample, with a row for each subject."""

import itertools
from dataclasses import replace

import numpy as np

from tablegen.data.factors import Factor
from tablegen.data.sample import Sample
from tablegen.numerics.logs import Array
from tablegen.reading.quoting import counted, listed, quoted


def _occasions(within: list[Factor]) -> list[str]:
    return [", ".join(cell) for cell in itertools.product(*(each.levels for each in within))]


def _constant(sample: Sample, name: str, values: Array, subject: Factor, firsts: Array) -> None:
    for row in np.flatnonzero(values != values[firsts][subject.codes])[:1]:
        raise sample.source.error(
            f"{name} changes within {subject.name} {quoted(subject.levels[subject.codes[row]])}; "
            "name it under --within, or give each subject an identifier of their own"
        )


def widened(sample: Sample, count: int, everyone: list[str]) -> tuple[Sample, list[Factor]]:
    """The sample's first column is the response; its factors end with `count` within factors and the subject."""
    *between, subject = sample.factors
    between, within = between[:-count], between[-count:]
    shape = len(subject.levels), int(np.prod([len(each.levels) for each in within], dtype=float))
    if shape[0] * shape[1] > 20 * len(sample.table):
        raise sample.source.error("most subjects lack most occasions; check --subject and --within")
    occasion = np.ravel_multi_index([each.codes for each in within], [len(each.levels) for each in within])
    counts = np.bincount(subject.codes * shape[1] + occasion, minlength=shape[0] * shape[1]).reshape(shape)
    for person, time in np.argwhere(counts > 1)[:1]:
        raise sample.source.error(
            f"{subject.name} {quoted(subject.levels[person])} has {counts[person, time]} rows for "
            f"{_occasions(within)[time]}; add the factor that tells them apart to --within, "
            "or give each subject an identifier of their own"
        )
    firsts = np.unique(subject.codes, return_index=True)[1]
    columns = [*zip(sample.names[1:], sample.table.T[1:], strict=True), *((each.name, each.codes) for each in between)]
    for name, values in columns:
        _constant(sample, name, values, subject, firsts)
    table, complete = np.empty(shape), counts.min(axis=1) > 0
    table[subject.codes, occasion] = sample.table[:, 0]
    kept = {label for label, whole in zip(subject.levels, complete, strict=True) if whole}
    omissions = sample.omissions
    if lost := [label for label in everyone if label not in kept]:
        words = f"{counted(len(lost), 'subject')} with a missing occasion: {listed(lost, 30)}"
        sample.source.warn(f"left out {words}")
        omissions += f" Left out {words}."
    if len(kept) < 2:
        raise sample.source.error(f"only {counted(len(kept), 'subject')} with every occasion; a test needs more")
    rows = firsts[complete]
    names = [*(f"{sample.names[0]} ({each})" for each in _occasions(within)), *sample.names[1:]]
    wide = np.column_stack((table[complete], sample.table[rows, 1:]))
    return replace(
        sample, names=names, table=wide, factors=[x.only(rows) for x in between], omissions=omissions
    ), within
