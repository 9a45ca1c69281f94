import json
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from budgets.metrology import InputError, evaluate, format_frequency, parse_document, parse_frequency
from budgets.metrology.calculators.type_a import mean_text
from budgets.metrology.engine.result_data import ResultData
from budgets.models.records import BudgetRecord
from budgets.presentation.formatting import limits, number, percent, place_in_band, worked_figure
from budgets.readers.files.json_document import MAX_LOCAL_BYTES, load_document_json
from budgets.services.budgets.records import build_record
from budgets.services.catalogue.shipped import shipped_catalogue
from emclab.canonical import canonical_json, sha256
from reports.pdf.budget_report import render_pdf

BAD_INPUT = 2


class Command(BaseCommand):
    help = "Evaluate a budget document. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="a budget document in JSON")
        parser.add_argument("--json", action="store_true", help="print the result as JSON")
        parser.add_argument(
            "--pdf", type=Path, metavar="OUT", help="also write the report, marked not approved"
        )
        parser.add_argument("--at", metavar="FREQUENCY", help="evaluate at this frequency, as in 450MHz")
        parser.add_argument(
            "--monte-carlo",
            type=int,
            metavar="N",
            help="run N Monte Carlo trials; 0 leaves out the document’s own",
        )
        parser.add_argument("--seed", type=int, metavar="S", help="the seed of the trials")

    def handle(self, *args: Any, **options: Any) -> None:
        source, target = options["file"], options["pdf"]
        if target and options["at"] is not None:
            raise CommandError("A report covers the whole band: give --pdf or --at.", returncode=BAD_INPUT)
        record = _evaluate_file(
            source, at=_frequency(options["at"]), monte_carlo=options["monte_carlo"], seed=options["seed"]
        )
        if target:
            _write_report(record, target, source)
        assert record["result"] is not None
        result = record["result"] | {"warnings": [*record["result"]["warnings"], *record["notes"]]}
        if options["json"]:
            self.stdout.write(json.dumps(result, indent=2, allow_nan=False))
        else:
            self.stdout.write(
                "\n".join(
                    [
                        record["document"]["title"],
                        "",
                        *_table(result),
                        "",
                        *_totals(result, record["emission"]),
                    ]
                )
            )


def _frequency(text: str | None) -> float | None:
    try:
        return None if text is None else parse_frequency(text)
    except ValueError as error:
        raise CommandError(f"--at: {error}.", returncode=BAD_INPUT) from error


def _evaluate_file(source: Path, **options: Any) -> BudgetRecord:
    catalogue = shipped_catalogue()
    try:
        with source.open("rb") as file:
            content = file.read(MAX_LOCAL_BYTES + 1)
        document = catalogue.complete(parse_document(load_document_json(content, limit=MAX_LOCAL_BYTES)))
        return build_record(document, catalogue, result=evaluate(document, **options).as_dict())
    except OSError as error:
        raise CommandError(f"Cannot read {source}: {error.strerror}.", returncode=BAD_INPUT) from error
    except InputError as error:
        raise CommandError(f"{source}: {error}", returncode=BAD_INPUT) from error


def _write_report(record: BudgetRecord, target: Path, source: Path) -> None:
    pdf = render_pdf(record | {"content_hash": sha256(canonical_json(record).encode())})
    try:
        if target.exists() and target.samefile(source):
            raise CommandError(f"The report would overwrite the budget {source}.", returncode=BAD_INPUT)
        target.write_bytes(pdf)
    except OSError as error:
        raise CommandError(f"Cannot write {target}: {error.strerror}.", returncode=BAD_INPUT) from error


def _table(result: ResultData) -> list[str]:
    lines = [("Symbol", "Limits", "Distribution", "u", "c", f"|c|u / {result['unit']}", "Share")]
    lines += [
        (
            row["symbol"],
            limits(row)
            + (f" and uncorrected ±{worked_figure(row['uncorrected'])}" if row["uncorrected"] else ""),
            row["distribution"] or "",
            row["reported_u"],
            worked_figure(row["sensitivity"]),
            row["reported_contribution"],
            "SCU only" if row["scu_only"] else percent(row["share"]),
        )
        for row in result["contributions"]
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]


def _totals(result: ResultData, emission: bool) -> list[str]:
    unit = result["unit"]
    lines = [
        f"{name} = {total['reported']} {unit} (k = {number(round(total['k'], 3))}, "
        f"u_c = {total['reported_u_c']} {unit})"
        if total["U"]
        else f"{name} is negligible"
        for name, total in (("U_lab" if emission else "U", result["miu"]), ("U_SCU", result["scu"]))
        if total
    ]
    if result["u_cispr"] is not None:
        excess = f"exceeded by {number(result['excess'])} {unit}" if result["excess"] else "not exceeded"
        lines.append(f"U_cispr = {number(result['u_cispr'])} {unit}, {excess}")
    if result["estimate"]:
        lines.insert(0, f"Estimate = {mean_text(result['estimate'], result['miu']['u_c'])}")
    if result["at_hz"] is not None:
        lines.append(f"These figures hold at {format_frequency(result['at_hz'])}.")
    if result["worst_band_hz"]:
        lines.append(f"U is largest {place_in_band(result['worst_band_hz'])}.")
    if split := result["split"]:
        lines.append(
            f"A split at {format_frequency(split['frequency_hz'])} would give "
            f"{split['reported_below']} {unit} below and {split['reported_above']} {unit} above."
        )
    if (worst := result["worst_band_hz"]) and (flat_to := result["flat_to_hz"] or 0) > worst[1]:
        lines.append(f"U stays at its largest up to {format_frequency(flat_to)}.")
    if result["exact"]:
        lines.append(result["exact"]["sentence"])
    if run := result["monte_carlo"]:
        summary = "Monte Carlo, {trials} trials, seed {seed}: mean {mean}, u {u}, interval {symmetric}."
        lines += [summary.format_map({**run, **run["reported"]}), run["sentence"]]
    return lines + [f"Warning: {warning}" for warning in result["warnings"]]
