"""Times of day in a working day that runs past midnight."""

import numpy as np

DAY = 1440.0
# A window that ends before it starts is more likely a slip if it would be longer than this, and end later than that.
_LONGEST_NIGHT, _SMALL_HOURS = 16 * 60, 4 * 60


def past_midnight(
    ready: np.ndarray, due: np.ndarray, depots: int, day: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """The windows with 02:00 as 26:00 where that is meant. One that makes no sense still ends before it starts.

    The working day is that of the first rows, if they are `depots` that close. Otherwise it is `day`, which is a start
    and an end, or one of each for each row.
    A start that is not given is minus infinity.
    """
    # Some programs write 00:00 to 00:00 where there is no window.
    due = np.where(due == 0, np.where(ready == 0, np.inf, DAY), due)
    is_stop = np.arange(len(due)) >= depots
    overnight = (due < ready) & ((due + DAY - ready <= _LONGEST_NIGHT) | (due <= _SMALL_HOURS))
    overnight |= (due == ready) & ~is_stop
    is_night = overnight[:depots].any()
    if depots and day is not None and np.isinf(due[:depots]).all():
        is_night = day[1] > DAY
    elif depots:
        day = np.array([max(ready[:depots].min(), 0), (due + DAY * overnight)[:depots].max()])
    opens, closes = np.transpose(np.array([0, np.inf]) if day is None else day)
    overnight &= ~is_stop | (closes >= DAY - 1) | (ready >= 18 * 60)
    due = due + DAY * overnight
    ends, closes = np.isfinite(closes), np.where(np.isinf(closes), opens + DAY / 2, closes)

    # Where the list writes 25:00 for itself, only windows that could not be met are moved.
    movable = is_stop & (is_night | overnight | (due < opens)) & ((closes > DAY) | overnight)
    due = np.where(movable & (ready == 0) & (due >= DAY - 1) & (due <= DAY), np.inf, due)
    first, last = np.where(np.isinf(ready), due, ready), np.where(np.isinf(due), ready, due)
    today, tomorrow, yesterday = (
        np.minimum(last + shift, closes) - np.maximum(first + shift, opens) for shift in (0, DAY, -DAY)
    )
    later = movable & (last > 0) & (tomorrow > today) & (tomorrow >= 0)
    earlier = overnight & is_stop & ends & (yesterday > np.maximum(today, 0))
    shift = DAY * later - DAY * earlier
    return ready + shift, due + shift
