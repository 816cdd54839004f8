"""The columns of a stop list that no plan depends on, and that its drivers need: addresses, phones and notes."""

from momgrasp.engine.common.wording import count, listed
from momgrasp.scenarios.instances.stop_list.columns import StopTable
from momgrasp.scenarios.instances.stop_list.notes import note
from momgrasp.scenarios.tabular.sheet import column_letters


def other_columns(table: StopTable) -> list[int]:
    """The columns that have text and are none of ours. Those that a workbook hides may be private, and are left out."""
    header = table.header
    width = max(len(row.cells) for row in table.rows)
    others = [at for at in range(width) if at not in header.positions.values()]
    others = [at for at in others if any(row.cell(at) for row in table.rows)]
    if hidden := [at for at in others if at in header.sheet.hidden_columns()]:
        letters = listed(map(column_letters, hidden))
        note(f"{header.sheet.name}: left out {count(len(hidden), 'hidden column')} ({letters})")
    return [at for at in others if at not in hidden]


def stop_details(table: StopTable, others: list[int]) -> dict[str, tuple[str, ...]]:
    """The text of each row in some other columns, by their headers."""
    details = {}
    for at in others:
        title = str(table.header.row.cell(at))
        letters = f"column {column_letters(at)}"
        texts = tuple(str(row.cell(at)) for row in table.rows)
        details[f"{title} ({letters})" if title in details else title or letters] = texts
    return details
