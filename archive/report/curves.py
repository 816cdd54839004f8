"""Curves of hypervolume against effort: where they are read, and how seeds are summed up."""

from collections.abc import Iterable, Sequence

import numpy as np

from momgrasp.archive.analysis.study import Study
from momgrasp.archive.records.scores import Trace
from momgrasp.archive.scoring.traces import trace_in

MOMENTS = 45

# Each instance and algorithm has an array with a row for each seed and a column for each time.
Volumes = Sequence[Sequence[np.ndarray]]


def times_until(start: float, ends: Sequence[float]) -> np.ndarray:
    """Times on a logarithmic scale, among which is each curve's end. There are none if nothing precedes the end."""
    if start >= max(ends, default=0):
        return np.empty(0)
    return np.union1d(np.geomspace(start, max(ends), MOMENTS), ends)


def shared_times(traces_by_label: Iterable[Iterable[Trace]], unit: str) -> np.ndarray:
    """The times for curves that each span what all of a label's runs have reached, in a unit of effort."""
    starts = []
    ends = []
    for traces in traces_by_label:
        taken = [times for times, _ in (trace_in(trace, unit) for trace in traces) if len(times)]
        if taken:
            starts.append(max(times[0] for times in taken))
            ends.append(min(times[-1] for times in taken))
    return np.union1d(times_until(min(starts, default=0), ends), ends)


def mean_and_quartiles(volumes: Volumes) -> np.ndarray:
    """Sums up the seeds. The axes are instance, algorithm, (mean, lower quartile, upper quartile) and time."""
    return np.array(
        [[[each.mean(axis=0), *np.quantile(each, [0.25, 0.75], axis=0)] for each in row] for row in volumes]
    )


def study_curves(study: Study, unit: str) -> tuple[np.ndarray, np.ndarray]:
    """Times in any unit of effort, and each algorithm's mean and quartiles at them, averaged over the instances."""
    if unit == study.budget[1]:
        ends = [end for end in study.ends.values() if end]
        times = np.union1d(times_until(study.start, ends), ends)
        return times, _over_instances(study, times, unit)
    traces: dict[str, list[Trace]] = {label: [] for label in study.specs}
    for entry in study.finished:
        traces[entry.label].append(study.traces[entry.key])
    times = shared_times(traces.values(), unit)
    curves = _over_instances(study, times, unit)
    is_measured = [any(len(trace_in(trace, unit)[0]) for trace in own) for own in traces.values()]
    curves[np.logical_not(is_measured)] = np.nan  # Otherwise, runs that never scored would give a curve of zeros.
    return times, curves


def _over_instances(study: Study, times: np.ndarray, unit: str) -> np.ndarray:
    volumes = [[study.progress(name, label, times, unit) for label in study.specs] for name in study.runs]
    return mean_and_quartiles(volumes).mean(axis=0)
