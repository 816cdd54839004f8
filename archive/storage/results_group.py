"""The groups `results/CAMPAIGN`, whose dimension scales let xarray open them. Nothing else in the file needs them."""

from contextlib import suppress

import h5py
import numpy as np

from momgrasp.archive.records.results import DIMENSIONS, NO_RUN, OPERATOR_DIMENSIONS, LabelledResults
from momgrasp.archive.storage.hdf5 import FILTERS
from momgrasp.engine.common.wording import printable


def path_of(campaign: str) -> str:
    return "results/" + ("_" if campaign == "." else printable(campaign))


def write_results(file: h5py.File, results: LabelledResults) -> None:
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
        dimensions = (DIMENSIONS | OPERATOR_DIMENSIONS)[name]
        dataset = group.create_dataset(name, data=array, **FILTERS)
        dataset.attrs["columns"] = ", ".join(dimensions)
        for axis, dimension in zip(dataset.dims, dimensions, strict=True):
            axis.attach_scale(group[dimension])
    group["run"].attrs["_FillValue"] = np.int64(NO_RUN)


def _write_labels(group: h5py.Group, name: str, labels: list) -> h5py.Dataset:
    """Text has a variable length here, since xarray leaves text of a fixed width as bytes."""
    if isinstance(labels[0], str):
        return group.create_dataset(name, data=list(map(printable, labels)), dtype=h5py.string_dtype())
    return group.create_dataset(name, data=labels)


def read_arrays(file: h5py.File, campaign: str, basis: str) -> dict[str, np.ndarray] | None:
    """A campaign's arrays, if the file has them on this basis."""
    with suppress(KeyError, OSError):
        if (group := file[path_of(campaign)]).attrs["basis"] == basis:
            return {name: group[name][:] for name in DIMENSIONS}
    return None
