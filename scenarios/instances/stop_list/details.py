"""The columns of a stop list that no plan depends on, and that its drivers need: addresses, phones and notes."""

from momgrasp.scenarios.instances.stop_list.columns import StopTable
from momgrasp.scenarios.tabular.sheet import column_letters


def stop_details(table: StopTable) -> dict[str, tuple[str, ...]]:
    """The text of each row under each other header. Empty columns are left out."""
    header, details = table.header, {}
    for at in range(max(len(row.cells) for row in table.rows)):
        texts = tuple(str(row.cell(at)) for row in table.rows)
        if at not in header.positions.values() and any(texts):
            title, letters = str(header.row.cell(at)), f"column {column_letters(at)}"
            details[f"{title} ({letters})" if title in details else title or letters] = texts
    return details
