"""A sentence about some results, which knows the table that it explains."""

from typing import Self


class Note(str):
    """Text like any other. `about` names the table, so that a page can link to it and a caption can take it."""

    about: str

    def __new__(cls, text: str, about: str = "") -> Self:
        note = super().__new__(cls, text)
        note.about = about
        return note


def about(sentence: str) -> str:
    """The name of the table that a sentence explains, if any."""
    return sentence.about if isinstance(sentence, Note) else ""
