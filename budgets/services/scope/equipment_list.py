"""The tests under which an equipment list groups its instruments, as set-ups and entries of the scope."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from django.db import transaction
from django.utils.text import slugify

from budgets.metrology import Catalogue, parse_frequency, parse_number
from budgets.models import Instrument, InstrumentKind, ScopeEntry, Setup
from budgets.readers.budget_sheet.cells import words
from budgets.readers.budget_sheet.quantities import propose_type
from budgets.readers.instrument_list import ListedInstrument
from budgets.services.catalogue.current import current_catalogue
from budgets.services.equipment.instrument_import import ImportedList, import_list
from budgets.services.equipment.instruments import save_setup
from budgets.services.scope.entries import save_entry
from budgets.services.scope.roles import in_signal_order
from emclab.accounts.models import User
from emclab.errors import BadInput

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_BAND = re.compile(rf"{_NUMBER} ?([kMG]?Hz)? ?(?:to|bis|à|[-–—~…]) ?{_NUMBER} ?([kMG]?Hz)", re.IGNORECASE)


@dataclass(frozen=True)
class ProposedTest:
    """With no `measurement_type`, the heading gives no set-up."""

    heading: str
    measurement_type: str = ""
    band_hz: Sequence[float] | None = None
    distances_m: Sequence[float] = ()


@dataclass
class ImportedScope:
    instruments: ImportedList
    setups: list[Setup] = field(default_factory=list)
    entries: list[ScopeEntry] = field(default_factory=list)


def type_named_by(text: str, catalogue: Catalogue, band: Sequence[float] | None = None) -> str:
    """Return the key of the measurement type that a heading names, or ""."""
    plain = words(text)
    key = next(
        (plan.key for plan in catalogue.plans.values() if plan.words and re.search(plan.words, plain)), ""
    )
    key = key or propose_type(catalogue, [text], band=band)
    return "" if key == "general" else key


def propose_tests(listed: Sequence[ListedInstrument], catalogue: Catalogue) -> list[ProposedTest]:
    tests = []
    for heading in dict.fromkeys(group for each in listed for group in each.groups):
        band: Sequence[float] | None = None
        if found := _BAND.search(heading):
            low, unit, high, last_unit = found.groups()
            with suppress(ValueError):
                band = [parse_frequency(f"{low} {unit or last_unit}"), parse_frequency(f"{high} {last_unit}")]
        for key, own_band in _tests_named_by(heading, band, catalogue):
            plan = catalogue.plan(key)
            distances = re.findall(r"\b(\d{1,3}) ?m\b", heading) if plan.has_distance else []
            # A frequency in the heading of a test that has no band is that of its pulses or of the mains.
            used = None if key and catalogue.types[key].band_optional else own_band or plan.band_hz
            tests.append(ProposedTest(heading, key, used, [parse_number(each) for each in distances]))
    return tests


def _tests_named_by(
    heading: str, band: Sequence[float] | None, catalogue: Catalogue
) -> list[tuple[str, Sequence[float] | None]]:
    """One heading may name several tests, or a band on both sides of 1 GHz."""
    key = type_named_by(heading, catalogue, band)
    if key and band and band[0] < 1e9 < band[1] and (upper := catalogue.types[key].above_1_ghz):
        return [(key, [band[0], 1e9]), (upper, [1e9, band[1]])]
    parts = (type_named_by(part, catalogue) for part in re.split(r"[&+/,]| (?:and|und|et) ", heading))
    # Half a heading, such as “radiated emission” in that of a vehicle test, would name the wrong type.
    others = [each for each in parts if key and each and catalogue.plan(each).parameters]
    return [(each, band) for each in dict.fromkeys([key, *others])]


@transaction.atomic
def import_scope(
    *,
    user: User,
    listed: Sequence[ListedInstrument],
    answers: Mapping[tuple[str, str], str],
    date_order: str = "",
    tests: Sequence[ProposedTest] | None = None,
) -> ImportedScope:
    """Import the instruments, and give each test its set-up and its entry. What is there already stays."""
    imported = ImportedScope(import_list(user=user, listed=listed, answers=answers, date_order=date_order))
    warnings, is_confirmed = imported.instruments.warnings, tests is not None
    tests = propose_tests(listed, current_catalogue()) if tests is None else tests
    for test in tests:
        if not test.measurement_type:
            unknown = f"“{test.heading[:80]}” names no known test, so it gives no set-up."
            warnings += [unknown] * (len(tests) > 1 and not is_confirmed)
            continue
        try:
            with transaction.atomic():
                _add_test(user, test, imported)
        except BadInput as error:
            if is_confirmed:
                message = f"“{test.heading[:80]}”: {error.message}"
                raise BadInput(
                    f"Nothing was imported. {message}", fields=[{"field": "file", "message": message}]
                ) from error
            warnings.append(f"“{test.heading[:80]}” gives no set-up: {error.message}")
    return imported


def _add_test(user: User, test: ProposedTest, imported: ImportedScope) -> None:
    # A statement needs a certificate of everything in its set-up, which software does not have.
    members: list[Instrument] = [
        each
        for each in imported.instruments.groups[test.heading]
        if each.kind != InstrumentKind.OTHER or each.certificates.exists()
    ]
    name = test.heading[:200]
    existing = Setup.objects.filter(name=name).first()
    chain = [(each, "") for each in in_signal_order(members)]
    setup = existing or save_setup(user=user, slug=_free_slug(name), name=name, chain=chain)
    if existing and set(existing.chain) != set(members):
        imported.instruments.warnings.append(
            f"The set-up {existing} has other instruments, and stays as it is."
        )
    of_type = ScopeEntry.objects.filter(measurement_type=test.measurement_type)
    if not of_type.filter(setup=setup).exists():
        given = {"band_hz": test.band_hz, "distances_m": test.distances_m}
        # A test that was ticked before the list came takes its set-up from it.
        entry = save_entry(
            user=user,
            entry=of_type.filter(setup=None).first(),
            measurement_type=test.measurement_type,
            setup=setup.slug,
            **{name: value for name, value in given.items() if value},
        )
        imported.entries.append(entry)
    imported.setups += [] if existing else [setup]


def _free_slug(name: str) -> str:
    stem = slugify(re.sub(r"\(.*?\)", "", name))[:50].strip("-_") or "set-up"
    taken = set(Setup.objects.filter(slug__startswith=stem).values_list("slug", flat=True))
    return next(
        each for each in (stem, *(f"{stem}-{n}" for n in range(2, len(taken) + 3))) if each not in taken
    )
