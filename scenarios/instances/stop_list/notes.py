"""Doubts about a file that are no reason to refuse it."""

import warnings


class ReadingNote(UserWarning):
    """A choice that the reader made, and that the file's author should hear of."""


def note(text: str) -> None:
    warnings.warn(text, ReadingNote, stacklevel=2)
