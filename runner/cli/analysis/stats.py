"""`momgrasp stats`: which algorithm is best, and how sure that is."""

from momgrasp.runner.cli import options


def stats(
    source: options.Scores,
    indicator: options.Indicator = "hypervolume",
    at: options.At = None,
    *,
    filters: options.Filters,
    as_json: options.Json = False,
) -> None:
    """Compare the algorithms: means, wins, ranks and significance tests."""
    from momgrasp.archive.analysis import summary
    from momgrasp.runner.cli.analysis.sources import read_comparison
    from momgrasp.runner.cli.tables import show_table
    from momgrasp.runner.console import out, print_json, say

    comparison = read_comparison(source, filters, indicator, at)
    if as_json:
        return print_json(summary.as_json(comparison))
    for table in summary.tables(comparison):
        show_table(table)
    say(out, ["", *comparison.notes, ""])
    say(out, summary.verdict(comparison), "bold")
