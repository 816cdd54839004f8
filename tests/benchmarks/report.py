"""How long the analysis of a full scenario D takes, and how large its report is, on made-up runs of full size."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from scale import synthetic_archive

COMMAND = Path(sys.executable).with_name("momgrasp")


def timed(*arguments):
    start = time.perf_counter()
    subprocess.run([COMMAND, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def main(instances=56, seeds=31):
    with tempfile.TemporaryDirectory() as folder:
        archive, page = Path(folder, "D.h5"), Path(folder, "D.html")
        synthetic_archive(archive, instances, seeds)
        print(f"Analysis of {instances} instances with {seeds} seeds")
        print(f"  stats: {timed('stats', archive):.1f} s")
        seconds = timed("report", archive, "-o", page)
        print(f"  report: {seconds:.1f} s and {page.stat().st_size / 1e6:.1f} MB (the aims are 60 s and 15 MB)")
        print(f"  report with --figures: {timed('report', archive, '--figures', Path(folder, 'figures')):.1f} s")


if __name__ == "__main__":
    main()
