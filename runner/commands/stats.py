"""`momgrasp stats`: which algorithm is best, and how sure that is."""

from momgrasp.runner import options


def stats(
    source: options.Scores,
    indicator: options.Indicator = "hypervolume",
    at: options.At = None,
    campaign: options.Campaign = None,
    bounds: options.Bounds = None,
    instances: options.Instances = None,
    algorithms: options.Algorithms = None,
    seeds: options.Seeds = None,
    as_json: options.Json = False,
) -> None:
    """Compare the algorithms: means, wins, ranks and significance tests."""
    from momgrasp.archive import findings
    from momgrasp.runner.comparing import read_comparison
    from momgrasp.runner.listing import show_table
    from momgrasp.runner.terminal import out, print_json, say

    filters = options.Filters.of(campaign, bounds, instances, algorithms, seeds)
    comparison = read_comparison(source, filters, indicator, at)
    if as_json:
        return print_json(findings.as_json(comparison))
    for table in findings.tables(comparison):
        show_table(table)
    say(out, ["", *comparison.notes, ""])
    say(out, findings.verdict(comparison), "bold")
