import json
import re
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from budgets.metrology import InputError, evaluate, format_frequency, parse_document, parse_frequency
from budgets.metrology.calculators.type_a import mean_text
from budgets.metrology.engine.result_data import ResultData
from budgets.metrology.notation import format_limit
from budgets.models.records import BudgetRecord
from budgets.presentation.formatting import (
    limits,
    number,
    percent,
    place_in_band,
    stated_k,
    true_distribution,
    worked_figure,
)
from budgets.readers.budget_sheet.corrections import Corrections
from budgets.readers.errors import ReadError
from budgets.readers.files.json_document import MAX_LOCAL_BYTES, load_document_json
from budgets.services.budgets.import_preview import NO_BUDGET, BudgetPreview, preview_file
from budgets.services.budgets.records import build_record
from budgets.services.catalogue.shipped import shipped_catalogue
from emclab.canonical import canonical_json, sha256
from reports.pdf.budget_report import typeset_report

BAD_INPUT = 2
_JSON_START = re.compile(rb'[\xef\xbb\xbf\xff\xfe]{0,3}[\s\0]*(?:\{|\[[\s\0]*[\[\]{"0-9]|$)')


class Command(BaseCommand):
    help = "Evaluate a budget document, or the budgets of a spreadsheet. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "file", type=Path, metavar="FILE", help="a budget document in JSON, a workbook or a CSV file"
        )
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
        parser.add_argument("--budget", type=int, metavar="N", help="only the Nth budget of a spreadsheet")
        parser.add_argument("--corrections", metavar="JSON", help="corrections to how a spreadsheet is read")

    def handle(self, *args: Any, **options: Any) -> None:
        source, target = options["file"], options["pdf"]
        if target and options["at"] is not None:
            raise CommandError("A report covers the whole band: give --pdf or --at.", returncode=BAD_INPUT)
        try:
            budgets = _read(source, options["corrections"], options["budget"])
            if target and len(budgets) > 1:
                raise ReadError(
                    f"A report is of one budget, and this file has {len(budgets)}: give --budget."
                )
            at, trials = _frequency(options["at"]), options["monte_carlo"]
            records = [_record(each, at=at, monte_carlo=trials, seed=options["seed"]) for each, _ in budgets]
        except OSError as error:
            raise CommandError(f"Cannot read {source}: {error.strerror}.", returncode=BAD_INPUT) from error
        except InputError as error:
            message = str(error).removeprefix("file: ")
            raise CommandError(f"{source}: {message}", returncode=BAD_INPUT) from error
        if target and (warning := _write_report(records[0], target, source)):
            self.stderr.write(f"Warning: {warning}")
        pairs = [(record, sheet) for record, (_, sheet) in zip(records, budgets, strict=True)]
        if options["json"]:
            results = [{**_result(record, sheet), **_reading(record, sheet)} for record, sheet in pairs]
            # As in a preview, the first budget of a spreadsheet also stands at the top.
            answer = results[0] | ({"budgets": results} if budgets[0][1] else {})
            self.stdout.write(json.dumps(answer, indent=2, allow_nan=False))
        else:
            self.stdout.write("\n\n".join(_text(record, sheet) for record, sheet in pairs))


def _result(record: BudgetRecord, sheet: BudgetPreview | None) -> ResultData:
    assert record["result"] is not None
    read = [*(finding.message for finding in sheet.findings), *sheet.warnings] if sheet else []
    return record["result"] | {"warnings": [*record["result"]["warnings"], *record["notes"], *read]}


def _reading(record: BudgetRecord, sheet: BudgetPreview | None) -> dict[str, object]:
    return {"title": record["document"]["title"], "proven": sheet.proven} if sheet else {}


def _text(record: BudgetRecord, sheet: BudgetPreview | None) -> str:
    result, head = _result(record, sheet), [record["document"]["title"]]
    if sheet:
        proof = "Proven: the rows reproduce" if sheet.proven else "Unproven: the rows were not shown to give"
        head.append(f"{sheet.draft.source}. {proof} a total that the sheet states.")
    return "\n".join([*head, "", *_table(result), "", *_totals(result, record["emission"])])


def _frequency(text: str | None) -> float | None:
    try:
        return None if text is None else parse_frequency(text)
    except ValueError as error:
        raise CommandError(f"--at: {error}.", returncode=BAD_INPUT) from error


def _read(
    source: Path, corrections: str | None, number: int | None
) -> list[tuple[object, BudgetPreview | None]]:
    """Return each budget's document, and its preview if it comes from a spreadsheet."""
    with source.open("rb") as file:
        content = file.read(MAX_LOCAL_BYTES + 1)
    if source.suffix.lower() == ".json" or _JSON_START.match(content[:2000]):
        if corrections or number is not None:
            raise ReadError("--budget and --corrections are for spreadsheets, and this is JSON.")
        return [(load_document_json(content, limit=MAX_LOCAL_BYTES), None)]
    try:
        given = Corrections(json.loads(corrections or "{}"))
    except (json.JSONDecodeError, RecursionError):
        raise ReadError("--corrections is not valid JSON.") from None
    preview = preview_file(
        content, name=source.name, catalogue=shipped_catalogue(), edition="", corrections=given
    )
    given.refuse_unused()
    if not (budgets := [budget for budget in preview.budgets if budget.included]):
        raise ReadError(" ".join([NO_BUDGET, *preview.notes]))
    if number is not None and not 1 <= number <= len(budgets):
        raise ReadError(f"--budget must be from 1 to {len(budgets)}.")
    budgets = budgets if number is None else [budgets[number - 1]]
    for budget in budgets:
        budget.draft.notes += preview.notes
        if budget.result is None or budget.draft.faults:
            causes = [*map(str, budget.problems)] or budget.warnings
            raise ReadError(
                f"{budget.draft.source}: {' '.join(causes)} Answer with --corrections, in which this "
                f"budget’s key is {budget.draft.key}, or choose another with --budget."
            )
    return [(budget.draft.document, budget) for budget in budgets]


def _record(data: object, **options: Any) -> BudgetRecord:
    catalogue = shipped_catalogue()
    document = catalogue.complete(parse_document(data))
    return build_record(document, catalogue, result=evaluate(document, **options).as_dict())


def _write_report(record: BudgetRecord, target: Path, source: Path) -> str:
    """Return a warning if some characters could not be printed."""
    pdf, warning = typeset_report(record | {"content_hash": sha256(canonical_json(record).encode())})
    try:
        if target.exists() and target.samefile(source):
            raise CommandError(f"The report would overwrite the budget {source}.", returncode=BAD_INPUT)
        target.write_bytes(pdf)
    except OSError as error:
        raise CommandError(f"Cannot write {target}: {error.strerror}.", returncode=BAD_INPUT) from error
    return warning


def _table(result: ResultData) -> list[str]:
    lines = [("Symbol", "Limits", "Distribution", "u", "c", f"|c|u / {result['unit']}", "Share")]
    lines += [
        (
            row["symbol"],
            limits(row)
            + (f" and uncorrected ±{format_limit(row['uncorrected'])}" if row["uncorrected"] else ""),
            true_distribution(row) or "",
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
        f"{name} = {total['reported']} {unit} (k = {number(stated_k(total['k']))}, "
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
