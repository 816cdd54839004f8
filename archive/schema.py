"""Where each kind of record lies in the HDF5 file. `docs/archive.md` describes the same layout for users."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import h5py
import numpy as np

from momgrasp.archive.bounds import Bounds, Box
from momgrasp.archive.columns import (
    decode_texts,
    encode_texts,
    read_json,
    read_pieces,
    write_column,
    write_json,
    write_pieces,
)
from momgrasp.archive.indicators import Score
from momgrasp.archive.packing import Row, to_json
from momgrasp.archive.records import Campaign, Entry
from momgrasp.engine.problem import Problem

FORMAT = "momgrasp-archive"
_ROW_NUMBERS = {"seed": "<i8", "steps": "<i8", "seconds": "<f8", "finished": "<f8", "replayable": "?"}
_ROW_DOCUMENTS = {"setting": "settings", "provenance": "provenances"}
_SCORE_NUMBERS = {"hypervolume": "<f8", "igd_plus": "<f8", "epsilon": "<f8", "outside": "<i8"}

Table = dict[str, list[Any]]  # a list for each field of Row


def write_rows(runs: h5py.Group, table: Table) -> None:
    """Writes the columns that have one value for each run."""
    for name, values in table.items():
        if name in _ROW_DOCUMENTS:
            numbers = {text: number for number, text in enumerate(dict.fromkeys(values))}
            write_json(runs.parent, _ROW_DOCUMENTS[name], [json.loads(text) for text in numbers])
            write_column(runs, name, np.array([numbers[text] for text in values], "<i4"))
        else:
            column = np.array(values, _ROW_NUMBERS[name]) if name in _ROW_NUMBERS else encode_texts(values)
            write_column(runs, name, column)


def read_row_column(runs: h5py.Group, name: str) -> list[Any]:
    """One field of `Row`, for every run."""
    column = runs[name][:]
    if name in _ROW_DOCUMENTS:
        texts = [to_json(document) for document in read_json(runs.parent, _ROW_DOCUMENTS[name])]
        return [texts[number] for number in column.tolist()]
    return column.tolist() if name in _ROW_NUMBERS else decode_texts(column)


def empty_table() -> Table:
    """The table of no runs."""
    return {name: [] for name in Row._fields}


def write_problem(group: h5py.Group, problem: Problem) -> None:
    """Writes an instance. Where travel times equal distances, the two names lead to one matrix."""
    parts = {each.name: getattr(problem, each.name) for each in fields(problem)}
    write_json(group, "about", {name: part for name, part in parts.items() if not isinstance(part, np.ndarray)})
    for name, part in parts.items():
        if name == "time" and np.array_equal(part, problem.distance):
            group[name] = group["distance"]
        elif isinstance(part, np.ndarray):
            write_column(group, name, part)


def read_problem(group: h5py.Group) -> Problem:
    """The inverse of `write_problem`."""
    parts = read_json(group, "about")
    parts["stop_names"] = parts["stop_names"] and tuple(parts["stop_names"])
    parts |= {name: group[name][:] for name in group if name not in ("about", "time")}
    return Problem(**parts, time=parts["distance"] if group["time"] == group["distance"] else group["time"][:])


def write_campaign(group: h5py.Group, campaign: Campaign) -> None:
    """Writes a campaign, with a column for each field of its entries."""
    about = {name: value for name, value in vars(campaign).items() if name != "entries"}
    write_json(group, "about", about | {"instances": dict(campaign.instances)})
    for place, name in enumerate(Entry._fields):
        values: list[Any] = [entry[place] for entry in campaign.entries]
        write_column(group, name, np.array(values, "<i8") if name == "seed" else encode_texts(values))


def read_campaign(group: h5py.Group) -> Campaign:
    """The inverse of `write_campaign`."""
    about = read_json(group, "about")
    about |= {name: tuple(about[name]) for name in ("objectives", "imported")}
    columns = (group[name][:].tolist() if name == "seed" else decode_texts(group[name][:]) for name in Entry._fields)
    return Campaign(**about, entries=tuple(map(Entry, *columns)))


def write_bounds(group: h5py.Group, bounds: Bounds) -> None:
    """Writes a set of bounds. The joint fronts are too large for JSON, so they lie beside it."""
    boxes = [
        {"digest": digest, "objectives": objectives, "instance": box.instance, "rule": box.rule, "note": box.note}
        | {"lower": box.lower.tolist(), "upper": box.upper.tolist()}
        for (digest, objectives), box in bounds.boxes.items()
    ]
    write_json(group, "about", vars(bounds) | {"boxes": boxes})
    write_pieces(group, "front", [box.front.ravel() for box in bounds.boxes.values()], np.empty(0))


def read_bounds(group: h5py.Group) -> Bounds:
    """The inverse of `write_bounds`."""
    about, boxes = read_json(group, "about"), {}
    for box, front in zip(about["boxes"], read_pieces(group, "front"), strict=True):
        digest, objectives = box.pop("digest"), tuple(box.pop("objectives"))
        arrays = {"lower": np.array(box["lower"]), "upper": np.array(box["upper"])}
        boxes[digest, objectives] = Box(**box | arrays, front=front.reshape(-1, len(objectives)))
    return Bounds(**about | {"boxes": boxes})


def write_scores(group: h5py.Group, scores: Mapping[str, Score], keys: Sequence[str]) -> None:
    """Writes the scores under one set of bounds, in the order of the runs, whose keys are given."""
    rows = [row for row, key in enumerate(keys) if key in scores]
    ordered = [scores[keys[row]] for row in rows]
    write_column(group, "run", np.array(rows, "<i8"))
    for name, kind in _SCORE_NUMBERS.items():
        write_column(group, name, np.array([getattr(score, name) for score in ordered], kind))
    write_pieces(group, "trace", [score.trace for score in ordered], np.empty((0, 3)))


def read_scores(group: h5py.Group, keys: Sequence[str]) -> dict[str, Score]:
    """The inverse of `write_scores`."""
    scores = map(Score, *(group[name][:].tolist() for name in _SCORE_NUMBERS), read_pieces(group, "trace"))
    return {keys[row]: score for row, score in zip(group["run"][:].tolist(), scores, strict=True)}
