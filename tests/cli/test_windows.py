"""What Windows does differently, imitated here as the libraries' documentation describes it."""

import errno
import os
import sys
from pathlib import Path
from unittest.mock import Mock

import click
import pytest

from tablegen.cli import main, streams
from tests.support import SPEC


def test_an_output_that_is_open_in_excel(build, monkeypatch):
    def refuse(self, target):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    result = build(SPEC)
    assert result.exit_code == 2 and "close it if another program has it open" in result.stderr


@pytest.mark.parametrize(("number", "is_failure"), [(errno.EINVAL, False), (errno.ENOSPC, True)])
def test_a_closed_pipe_is_no_failure(monkeypatch, number, is_failure):
    def refuse(*arguments, **keys):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(click, "echo", refuse)
    with Path(os.devnull).open("w") as sink:
        monkeypatch.setattr(sys, "stdout", sink)
        assert bool(streams.write("text")) == is_failure


def test_flags_are_not_expanded_into_file_names(monkeypatch):
    calls = []
    monkeypatch.setattr(main, "cli", lambda **keys: calls.append(keys))
    for name in ("gc", "signal"):  # the test's own process keeps its settings
        monkeypatch.setattr(main, name, Mock())
    main.main()
    assert calls[0]["windows_expand_args"] is False
