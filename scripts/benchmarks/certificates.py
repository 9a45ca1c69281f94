"""Reading certificates of 5 and of 50 pages. Run: python -m scripts.benchmarks.certificates"""

import os

from weasyprint import HTML

from budgets.readers.certificate_pdf.reader import read_table_file

ROWS, PAIRS = 40, 3


def certificate(pages: int) -> bytes:
    head = "<tr>" + "<th>Frequency (MHz)<th>AF (dB/m)" * PAIRS
    tables = []
    for page in range(pages):
        first = 30 + page * ROWS * PAIRS
        points = [range(first + row, first + ROWS * PAIRS, ROWS) for row in range(ROWS)]
        rows = "".join("<tr>" + "".join(f"<td>{f}<td>{10 + f / 300:.2f}" for f in row) for row in points)
        tables.append(f"<table>{head}{rows}</table>")
    style = "table { break-after: page; font-size: 9pt } td, th { padding: 1px 10px; text-align: right }"
    return HTML(string=f"<style>{style}</style>{''.join(tables)}").write_pdf()


def seconds(pages: int) -> float:
    """Return the best CPU time of three, with that of the child process."""
    content, times = certificate(pages), []
    for _ in range(3):
        start = sum(os.times()[:4])
        (trace,) = read_table_file("calibration", content).traces
        times.append(sum(os.times()[:4]) - start)
        assert len(trace.values) == pages * ROWS * PAIRS
    return min(times)


def main() -> None:
    one, few, many = map(seconds, (1, 5, 50))
    print(f"1 page: {one:.2f} s; 5 pages: {few:.2f} s; 50 pages: {many:.2f} s")
    print(f"50 pages take {many / few:.1f} times as long as 5; at most 10 is linear")
    print(f"Each page after the first: {(few - one) / 4:.3f} s of 5, and {(many - one) / 49:.3f} s of 50")


if __name__ == "__main__":
    main()
