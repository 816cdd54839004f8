"""Where each kind of record lies in the HDF5 file. `docs/archive.md` describes the same layout for users."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any

import h5py
import numpy as np

from momgrasp.archive.records.campaigns import Campaign, Entry, Launch, Setup
from momgrasp.archive.records.scores import Bounds, Box, Score
from momgrasp.archive.storage import hdf5, own_rules
from momgrasp.archive.storage.serialise import (
    file_name,
    manifest_without_folders,
    pack_functions,
    to_json,
    unpack_functions,
)
from momgrasp.engine.model.legs import Legs
from momgrasp.engine.model.problem import ADDED_RULES, NOT_STORED, Problem
from momgrasp.engine.model.result import Budget

FORMAT = "momgrasp-archive"
_ROW_NUMBERS = {"seed": "<i8", "steps": "<i8", "seconds": "<f8", "finished": "<f8", "replayable": "?"}
_ROW_DOCUMENTS = {"setting": "settings", "provenance": "provenances"}
_SCORE_NUMBERS = {"hypervolume": "<f8", "igd_plus": "<f8", "epsilon": "<f8", "outside": "<i8"}
_BESIDE = ("functions", "shard", "launch")  # These lie beside a campaign's `about`, each in a dataset of its own.

RunColumns = dict[str, list[Any]]  # There is a list for each field of RunRow.


def write_rows(runs: h5py.Group, table: RunColumns) -> None:
    """Writes the columns that have one value for each run."""
    for name, values in table.items():
        if name in _ROW_DOCUMENTS:
            numbers = {text: number for number, text in enumerate(dict.fromkeys(values))}
            hdf5.write_json(runs.parent, _ROW_DOCUMENTS[name], [json.loads(text) for text in numbers])
            hdf5.write_column(runs, name, np.array([numbers[text] for text in values], "<i4"))
        else:
            column = np.array(values, _ROW_NUMBERS[name]) if name in _ROW_NUMBERS else hdf5.encode_texts(values)
            hdf5.write_column(runs, name, column)


def read_row_column(runs: h5py.Group, name: str) -> list[Any]:
    """One field of `RunRow`, for every run."""
    column = runs[name][:]
    if name in _ROW_DOCUMENTS:
        texts = [to_json(document) for document in hdf5.read_json(runs.parent, _ROW_DOCUMENTS[name])]
        return [texts[number] for number in column.tolist()]
    return column.tolist() if name in _ROW_NUMBERS else hdf5.decode_texts(column)


def write_problem(group: h5py.Group, problem: Problem) -> None:
    """Writes an instance. A profile's name is a user's text, so its group is called by its place among the names."""
    apart = (*ADDED_RULES, *NOT_STORED, *Legs._fields, "profiles")
    parts = {each.name: getattr(problem, each.name) for each in fields(problem) if each.name not in apart}
    parts |= problem.added_rules
    if problem.profiles:
        parts["profiles"] = list(problem.profiles)
    hdf5.write_json(group, "about", {name: part for name, part in parts.items() if not isinstance(part, np.ndarray)})
    for name, part in parts.items():
        if isinstance(part, np.ndarray):
            hdf5.write_column(group, name, part)
    _write_legs(group, Legs(problem.distance, problem.time))
    for place, legs in enumerate(problem.profiles.values()):
        _write_legs(group.create_group(f"profiles/{place}"), legs)
    own_rules.write_own_rules(group, problem)


def read_problem(group: h5py.Group, run_code: bool = False) -> Problem:
    """The inverse of `write_problem`. Without `run_code`, the problem refuses to run the functions of its rules."""
    parts = hdf5.read_json(group, "about")
    parts["stop_names"] = parts["stop_names"] and tuple(parts["stop_names"])
    apart = ("about", "profiles", *Legs._fields, *own_rules.PARTS)
    parts |= {name: group[name][:] for name in group if name not in apart}
    parts |= own_rules.read_own_rules(group)
    parts["code_is_trusted"] = run_code
    names = parts.get("profiles", ())
    parts["profiles"] = {name: _read_legs(group[f"profiles/{place}"]) for place, name in enumerate(names)}
    return Problem.from_stored(**parts, **_read_legs(group)._asdict())


def _write_legs(group: h5py.Group, legs: Legs) -> None:
    """Writes both matrices. Where travel times equal distances, the two names lead to one matrix."""
    hdf5.write_column(group, "distance", legs.distance)
    if np.array_equal(legs.time, legs.distance):
        group["time"] = group["distance"]
    else:
        hdf5.write_column(group, "time", legs.time)


def _read_legs(group: h5py.Group) -> Legs:
    distance = group["distance"][:]
    return Legs(distance, distance if group["time"] == group["distance"] else group["time"][:])


def write_campaign(group: h5py.Group, campaign: Campaign) -> None:
    """Writes a campaign, with a column for each field of its entries."""
    about = {name: value for name, value in vars(campaign).items() if name not in ("entries", *_BESIDE)}
    about |= {"instances": dict(campaign.instances), "manifest": manifest_without_folders(campaign.manifest)}
    hdf5.write_json(group, "about", about)
    hdf5.write_json(group, "functions", pack_functions(campaign.functions))
    hdf5.write_json(group, "shard", campaign.shard)
    hdf5.write_json(group, "launch", campaign.launch and _launch_as_json(campaign.launch))
    for place, name in enumerate(Entry._fields):
        values: list[Any] = [entry[place] for entry in campaign.entries]
        hdf5.write_column(group, name, np.array(values, "<i8") if name == "seed" else hdf5.encode_texts(values))


def read_campaign(group: h5py.Group) -> Campaign:
    """The inverse of `write_campaign`."""
    about = hdf5.read_json(group, "about")
    about |= {name: tuple(about[name]) for name in ("objectives", "imported")}
    functions, shard, launch = (hdf5.read_json(group, name) if name in group else None for name in _BESIDE)
    about["functions"] = unpack_functions(functions or ())
    about |= {"shard": shard and tuple(shard), "launch": launch and _launch(launch)}
    stored = {name: group[name][:] for name in Entry._fields}
    columns = (column.tolist() if name == "seed" else hdf5.decode_texts(column) for name, column in stored.items())
    return Campaign(**about, entries=tuple(map(Entry, *columns)))


def _launch_as_json(launch: Launch) -> dict[str, Any]:
    parts = asdict(launch)
    for label, setup in parts["setups"].items():
        setup["file"] = file_name(setup["file"])
        setup["operators"] = pack_functions(launch.setups[label].operators)
    return parts


def _launch(parts: dict[str, Any]) -> Launch:
    for setup in parts["setups"].values():
        setup["operators"] = unpack_functions(setup.get("operators", ()))
    parts["setups"] = {label: Setup(**setup) for label, setup in parts["setups"].items()}
    parts["budget"] = Budget(**parts["budget"])
    return Launch(**parts)


def write_bounds(group: h5py.Group, bounds: Bounds) -> None:
    """Writes a set of bounds. The joint fronts are too large for JSON, so they lie beside it."""
    boxes = [
        {"digest": digest, "objectives": objectives, "instance": box.instance, "rule": box.rule, "note": box.note}
        | {"lower": box.lower.tolist(), "upper": box.upper.tolist()}
        for (digest, objectives), box in bounds.boxes.items()
    ]
    hdf5.write_json(group, "about", vars(bounds) | {"boxes": boxes})
    hdf5.write_pieces(group, "front", [box.front.ravel() for box in bounds.boxes.values()], np.empty(0))


def read_bounds(group: h5py.Group) -> Bounds:
    """The inverse of `write_bounds`."""
    about = hdf5.read_json(group, "about")
    boxes = {}
    for box, front in zip(about["boxes"], hdf5.read_pieces(group, "front"), strict=True):
        digest = box.pop("digest")
        objectives = tuple(box.pop("objectives"))
        arrays = {"lower": np.array(box["lower"]), "upper": np.array(box["upper"])}
        boxes[digest, objectives] = Box(**box | arrays, front=front.reshape(-1, len(objectives)))
    return Bounds(**{"lenient": True} | about | {"boxes": boxes})


def write_scores(group: h5py.Group, scores: Mapping[str, Score], keys: Sequence[str]) -> None:
    """Writes the scores under one set of bounds, in the order of the runs, whose keys are given."""
    rows = [row for row, key in enumerate(keys) if key in scores]
    ordered = [scores[keys[row]] for row in rows]
    hdf5.write_column(group, "run", np.array(rows, "<i8"))
    for name, kind in _SCORE_NUMBERS.items():
        hdf5.write_column(group, name, np.array([getattr(score, name) for score in ordered], kind))
    hdf5.write_pieces(group, "trace", [score.trace for score in ordered], np.empty((0, 3)))


def read_scores(group: h5py.Group, keys: Sequence[str]) -> dict[str, Score]:
    """The inverse of `write_scores`."""
    figures = [group[name][:].tolist() for name in _SCORE_NUMBERS]
    scores = map(Score, *figures, hdf5.read_pieces(group, "trace"))
    return {keys[row]: score for row, score in zip(group["run"][:].tolist(), scores, strict=True)}
