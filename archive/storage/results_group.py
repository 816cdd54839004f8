"""The groups `results/CAMPAIGN`, whose dimension scales let xarray open them. Nothing else in the file needs them."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import h5py
import numpy as np

from momgrasp.archive.records.results import DIMENSIONS, FRONT_DIMENSIONS, NO_RUN, OPERATOR_DIMENSIONS, LabelledResults
from momgrasp.archive.storage.hdf5 import FILTERS
from momgrasp.engine.common.wording import printable

# A chunk of `front` holds so many seeds and plans of one instance and algorithm. One that is all padding is not stored.
CHUNK_SEEDS = 32
CHUNK_PLANS = 128


def path_of(campaign: str) -> str:
    return "results/" + ("_" if campaign == "." else printable(campaign))


def point_to_results(file: h5py.File) -> None:
    """Gives the root an attribute that tells whoever opens it where to look."""
    groups = [f"group={'results/' + name!r}" for name in file["results"]]
    if groups:
        file.attrs["results"] = f"For labelled arrays, open this file with {' or '.join(groups)}"
    else:
        file.attrs["results"] = "The groups results/CAMPAIGN get labelled arrays when a campaign has been run"


def write_results(file: h5py.File, results: LabelledResults, poll: Callable[[], None]) -> None:
    group = file.create_group(path_of(results.campaign), track_order=True)
    group.attrs.update(
        campaign=printable(results.campaign),
        bounds=results.bounds,
        provisional=int(results.provisional),
        reference_point="1 in each objective, which is its upper bound",
        basis=results.basis,
        coordinates="origin engine",
    )
    if results.warning:
        group.attrs["warning"] = printable(f"These scores cannot be compared: {results.warning}.")
    for dimension, labels in results.labels.items():
        _write_labels(group, dimension, labels).make_scale(dimension)
    group["time"].attrs["units"] = results.time_unit
    for name, texts in {"origin": results.origins, "engine": results.engines}.items():
        _write_labels(group, name, texts).dims[0].attach_scale(group["algorithm"])
    for name, array in results.arrays.items():
        _label_axes(group.create_dataset(name, data=array, **FILTERS), (DIMENSIONS | OPERATOR_DIMENSIONS)[name])
    group["run"].attrs["_FillValue"] = np.int64(NO_RUN)
    _write_fronts(group, results, poll)


def _label_axes(dataset: h5py.Dataset, dimensions: Sequence[str]) -> None:
    dataset.attrs["columns"] = ", ".join(dimensions)
    for axis, dimension in zip(dataset.dims, dimensions, strict=True):
        axis.attach_scale(dataset.parent[dimension])


def _write_fronts(group: h5py.Group, results: LabelledResults, poll: Callable[[], None]) -> None:
    """Writes a chunk at a time, so that one long front costs the others neither memory nor space."""
    shape = [len(results.labels[dimension]) for dimension in FRONT_DIMENSIONS]
    *_, seeds, plans, objectives = shape
    chunks = (1, 1, min(seeds, CHUNK_SEEDS), min(plans, CHUNK_PLANS), objectives)
    dataset = group.create_dataset("front", shape, "<f8", chunks=chunks, fillvalue=np.nan, **FILTERS)
    _label_axes(dataset, FRONT_DIMENSIONS)
    values = group.file["runs/values"]
    offsets = group.file["runs/values_offsets"][:]

    def front_of(row: int) -> np.ndarray:
        if row == NO_RUN:
            return np.empty((0, objectives))
        if row in results.fronts_in_time:
            return results.fronts_in_time[row]
        return values[offsets[row] : offsets[row + 1]].reshape(-1, objectives)

    for instance, algorithm in np.ndindex(*shape[:2]):
        for first in range(0, seeds, CHUNK_SEEDS):
            rows = results.arrays["run"][instance, algorithm, first : first + CHUNK_SEEDS]
            fronts = list(map(front_of, rows.tolist()))
            for start in range(0, max(map(len, fronts)), CHUNK_PLANS):
                block = _padded([front[start : start + CHUNK_PLANS] for front in fronts])
                dataset[instance, algorithm, first : first + len(fronts), start : start + block.shape[1]] = block
                poll()


def _padded(fronts: Sequence[np.ndarray]) -> np.ndarray:
    block = np.full((len(fronts), *max(fronts, key=len).shape), np.nan)
    for padded, front in zip(block, fronts, strict=True):
        padded[: len(front)] = front
    return block


def _write_labels(group: h5py.Group, name: str, labels: list) -> h5py.Dataset:
    """Writes a list of labels. Text has a variable length here, since xarray leaves fixed-width text as bytes."""
    if isinstance(labels[0], str):
        return group.create_dataset(name, data=list(map(printable, labels)), dtype=h5py.string_dtype())
    return group.create_dataset(name, data=labels)


def read_arrays(file: h5py.File, campaign: str, basis: str) -> dict[str, np.ndarray] | None:
    """A campaign's arrays, if the file has them on this basis."""
    with suppress(KeyError, OSError):
        group = file[path_of(campaign)]
        if group.attrs["basis"] == basis:
            return {name: group[name][:] for name in DIMENSIONS}
    return None
