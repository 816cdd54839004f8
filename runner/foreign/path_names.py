"""What the names of a file and its folders tell: an instance, a run, and words that may name an algorithm."""

import re
from collections.abc import Collection, Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

FOLDERS_READ = 3  # This many folders above a file may name its instance, its seed or its measure.


class Counts(Enum):
    """What a number in a name counts. The comments give examples."""

    SEEDS = auto()  # seed-3
    RUNS = auto()  # run3, rep_3
    PLANS = auto()  # plan-003
    UNSAID = auto()  # R101_3, FUN3
    PERHAPS_A_SETTING = auto()  # nsga2_3, but also heat_30


class NameNumber(NamedTuple):
    value: int
    counts: Counts


class NamePart(NamedTuple):
    """The name of one folder, file or tab."""

    text: str
    words: tuple[str, ...]  # These are left without the instance, the numbers and the words that any file may have.
    folded: tuple[str, ...]  # These are the same words in lower case.
    numbers: tuple[NameNumber, ...]

    @property
    def title(self) -> str:
        """The text from its first word to its last. Messages show this name, and `--algorithm` takes it."""
        span = re.search(".*?".join(map(re.escape, self.words)), self.text)
        return span[0] if span and span[0] else self.text


_RUN_WORDS = {"run", "rep", "repeat", "repetition", "replica", "replicate", "replication", "trial", "try"}
_RUN_WORDS |= {"exec", "execution", "ejecucion", "corrida"}
_PLAN_WORDS = {"plan", "point"}  # "solution" is not among them, since a run may give just one.
_FILE_WORDS = {"fun", "f", "pf", "front", "fronts", "pareto", "result", "results", "res", "out", "output", "obj"}
_FILE_WORDS |= {"objs", "objectives", "points", "plans", "solutions", "set", "archive", "sheet", "r", "s"}
_SETTINGS = {"alg", "algo", "algorithm", "method", "solver", "config", "conf", "cfg", "variant", "version", "v"}
_SETTINGS |= {"gen", "generation", "iter", "iteration", "step", "epoch", "eval", "evals", "pop", "time", "t"}
_COUNTED = dict.fromkeys(("seed", "semilla"), Counts.SEEDS)
_COUNTED |= dict.fromkeys(_RUN_WORDS, Counts.RUNS)
_COUNTED |= dict.fromkeys(_PLAN_WORDS, Counts.PLANS)
_COUNTED |= dict.fromkeys(_FILE_WORDS, Counts.UNSAID)

_COUNTER = re.compile(rf"(seed|(?<![^\W\d_])(?:{'|'.join(_COUNTED)}))[-_ .=#]?([0-9]{{1,18}})(?![0-9])", re.IGNORECASE)
_TOKEN = re.compile(r"[0-9]+\.[0-9]+|[^-_ .,=#()\[\]]+")


def instance_in(texts: Sequence[str], spellings: Mapping[str, str]) -> str | None:
    """The instance that some names hold, of which a later one wins. `spellings` maps each spelling to its instance."""
    longest_first = sorted(spellings, key=len, reverse=True)
    for text in reversed(texts):
        for spelling in longest_first:
            if spelling.lower() in text.lower() and re.search(whole_word(spelling), text):
                return spellings[spelling]
    return None


def parse_part(text: str, instance_spellings: Collection[str], *, is_folder: bool) -> NamePart:
    """Splits the name of a folder, file or tab into its words and its numbers, and leaves out the instance."""
    rest = text
    for spelling in sorted(instance_spellings, key=len, reverse=True):
        rest = re.sub(whole_word(spelling), " / ", rest)
    words: list[str] = []
    numbers: list[NameNumber] = []
    previous = ""  # The word just before a number says what it counts.
    for token in _TOKEN.findall(_COUNTER.sub(r" \1 \2 ", rest)):
        if not re.fullmatch("[0-9]{1,18}", token):
            previous = "" if token == "/" else token.lower()
            if previous and previous not in _COUNTED:
                words.append(token)
        elif counts := _what_is_counted(previous, is_folder):
            numbers.append(NameNumber(int(token), counts))
            previous = ""
        else:
            words.append(token)
    return NamePart(text, tuple(words), tuple(map(str.casefold, words)), tuple(numbers))


def _what_is_counted(word: str, is_folder: bool) -> Counts | None:
    """What a number after this word counts. It is None if the number belongs to a name, as in `config_2`."""
    counts = _COUNTED.get(word, Counts.PERHAPS_A_SETTING) if word else Counts.UNSAID
    if word in _SETTINGS or (is_folder and counts in (Counts.PLANS, Counts.PERHAPS_A_SETTING)):
        return None
    return counts


def whole_word(name: str) -> str:
    """A pattern for a name that is not a part of a longer word."""
    return rf"(?i)(?<![^\W_]){re.escape(name)}(?![^\W_])"
