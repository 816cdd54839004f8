"""`momgrasp stats`: which algorithm is best, and how sure that is."""

from momgrasp.runner.cli import options


def stats(
    sources: options.Scores,
    *,
    method: options.Method,
    at: options.At = None,
    table: options.Tables = None,
    filters: options.Filters,
    as_json: options.Json = False,
) -> None:
    """Compare the algorithms by their means, wins and ranks, with significance tests.

    Example:
        momgrasp stats results/D-quick.h5
        momgrasp stats results/D-quick.h5 --control momgrasp --indicator igd+
    """
    from momgrasp.archive.analysis import summary
    from momgrasp.archive.tables.table import as_records
    from momgrasp.runner.cli.analysis.sources import open_findings
    from momgrasp.runner.cli.tables import show_table
    from momgrasp.runner.console import out, print_json, say

    with open_findings(sources, filters, method, at) as findings:
        comparison = findings.comparison
        tables = findings.tables(options.split_names(table))
        operators = findings.operators.as_json() if findings.operators else {}
    if as_json:
        further = (each for each in tables if each.name.startswith(("best-", "coverage", "published")))
        records = {each.name: as_records(each) for each in further}
        document: dict[str, object] = {"verdict": findings.verdict, "tables": records, "operators": operators}
        document["ablation"] = findings.ablation.as_json()
        return print_json(summary.as_json(comparison) | document)
    for each in tables:
        show_table(each)
    say(out, ["", *comparison.notes, ""])
    say(out, findings.verdict, "bold")
