"""A sentence about some results, which knows the table that it explains and what a user can do about it."""

from typing import Self


class Note(str):
    """Text like any other: a fact, followed by any advice on which flag to give.

    `about` names the table, so that a page can link to it and a caption can take it. A paper takes the fact alone.
    """

    fact: str
    about: str

    def __new__(cls, fact: str, about: str = "", advice: str = "") -> Self:
        note = super().__new__(cls, f"{fact} {advice}".strip())
        note.fact = fact
        note.about = about
        return note


def about(sentence: str) -> str:
    """The name of the table that a sentence explains, if any."""
    return sentence.about if isinstance(sentence, Note) else ""


def without_advice(sentence: str) -> str:
    """The part of a sentence that a paper may print. It is empty where the sentence is all advice."""
    return sentence.fact if isinstance(sentence, Note) else sentence
