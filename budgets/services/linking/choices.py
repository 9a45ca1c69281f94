"""What a row can be linked to."""

from typing import TypedDict

from django.db.models import Prefetch

from budgets.metrology.calibration.tables import QUANTITIES
from budgets.models import CalibrationTable, Certificate, Instrument, Revision, Setup, Tolerance


class TableChoice(TypedDict):
    quantity: str
    quantity_name: str
    label: str
    unit: str


class InstrumentChoice(TypedDict):
    key: str
    name: str
    kind: str
    tables: list[TableChoice]
    tolerances: list[str]
    certificates: int


class SetupChoice(TypedDict):
    slug: str
    name: str
    instruments: list[str]
    values: list[str]


class BudgetChoice(TypedDict):
    reference: str
    title: str


class LinkChoices(TypedDict):
    instruments: list[InstrumentChoice]
    setups: list[SetupChoice]
    budgets: list[BudgetChoice]


def link_choices() -> LinkChoices:
    instruments = Instrument.objects.prefetch_related(
        Prefetch("certificates", Certificate.objects.filter(replaced_by=None)),
        Prefetch("certificates__tables", CalibrationTable.objects.defer("point_data", "uncertainty_data")),
        Prefetch("tolerances", Tolerance.objects.filter(withdrawn_at=None, is_vswr=False)),
    )
    return {
        "instruments": [_choice(instrument) for instrument in instruments],
        "setups": [
            {
                "slug": setup.slug,
                "name": setup.name,
                "instruments": [each.key for each in setup.chain],
                "values": list(
                    dict.fromkeys(each.name for each in setup.tolerances.all() if not each.withdrawn_at)
                ),
            }
            for setup in Setup.objects.prefetch_related("places__instrument", "tolerances")
        ],
        "budgets": [
            {"reference": reference, "title": title}
            for reference, title in Revision.objects.in_force().values_list("budget__reference", "title")
        ],
    }


def _choice(instrument: Instrument) -> InstrumentChoice:
    certificates = list(instrument.certificates.all())
    tables = {
        (table.quantity, table.label): table.unit
        for certificate in certificates[::-1]
        for table in certificate.tables.all()
    }
    return {
        "key": instrument.key,
        "name": str(instrument),
        "kind": instrument.kind,
        "tables": [
            {"quantity": quantity, "quantity_name": QUANTITIES[quantity].name, "label": label, "unit": unit}
            for (quantity, label), unit in tables.items()
        ],
        "tolerances": list(dict.fromkeys(each.name for each in instrument.tolerances.all())),
        "certificates": len(certificates),
    }
