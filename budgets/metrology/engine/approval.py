"""What stands between a draft and its approval."""

from budgets.metrology.document.budget import Document
from budgets.metrology.document.catalogue import Catalogue
from budgets.metrology.engine.evaluation import evaluate
from budgets.metrology.engine.result import Result
from budgets.metrology.engine.terms import blanks
from budgets.metrology.errors import Problem


def obstacles(document: Document, catalogue: Catalogue, result: Result | None = None) -> list[Problem]:
    """Given the document's `result`, this does not evaluate it again."""
    rows, found = document.contributions, []
    if missing := [part for part, value in vars(document.measurand).items() if not value]:
        found.append(
            Problem(f"measurand.{missing[0]}", f"the measurand is not defined: give its {', '.join(missing)}")
        )
    edition = catalogue.editions.get(document.reference_edition or "")
    if edition and not edition.confirmed:
        message = f"{edition.name} is unconfirmed; a manager confirms it on the catalogue page"
        found.append(Problem("reference_edition", message))
    covered = {key for row in rows if not row.scu_only for key in row.covers}
    found += [
        Problem("contributions", f"no MIU row covers the required quantity “{catalogue.quantities[key]}”")
        for key in catalogue.required(document.measurement_type, document.band_hz, document.reference_edition)
        if key not in covered
    ]
    found += (unfilled := [] if result else blanks(document))
    for index, row in enumerate(rows):
        if row.example:
            found.append(
                Problem("example", "still holds the template’s value; edit it or keep it", index, row.symbol)
            )
        # What a link found says why the row has its value.
        if not (row.rationale or row.basis):
            found.append(Problem("rationale", "needs a rationale", index, row.symbol))
    if unfilled:
        return found
    result = result or evaluate(document, monte_carlo=0, exact=False)
    found += [
        Problem("model", f"leaves out {symbol}, whose uncertainty is therefore not counted")
        for symbol in result.left_out
    ]
    if not result.differentiable:
        found.append(Problem("model", "has no derivative at the estimates, so it gives no U to approve"))
    if result.miu.U == 0:
        found.append(Problem("contributions", "U is zero, and no measurement is free of uncertainty"))
    return found
