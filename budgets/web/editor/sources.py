"""Where a row's value can come from, and what each source asks for."""

from dataclasses import dataclass, replace

from budgets.metrology.calculators import CALCULATORS, Calculator
from budgets.metrology.calculators.reflections import HALF_WIDTH
from budgets.metrology.calculators.type_a import OF, SMALL_SAMPLE
from budgets.metrology.document.links import LEVEL_PARTS
from budgets.metrology.schema.inputs import Input

_LIMITS = ("limits", "distribution", "k")
_ICONS = {
    "": "pencil",
    "table": "file-text",
    "readings": "target",
    "calculator": "calculator",
    "link": "link",
}


@dataclass(frozen=True)
class Source:
    """A row holds what is typed for an input in the cell `<key>.<input's name>`.

    A calculator's key is `calculator-<name>`, and a link's is `link-<kind>`. Beyond a calculator's
    kinds of input there are limits-table, and those chosen from the register: instrument,
    instruments, certificate-table, tolerance and setup-value; and line-name, which is typed.
    """

    key: str
    title: str
    short: str
    group: str
    about: str
    inputs: tuple[Input, ...] = ()
    fits: tuple[str, ...] = ()
    # The row's cells that show what the source gives, and cannot be typed in.
    computes: tuple[str, ...] = (*_LIMITS, "uncorrected")

    @property
    def icon(self) -> str:
        return _ICONS[self.key.partition("-")[0]]

    def cell(self, name: str) -> str:
        return f"{self.key}.{name}"


# Asked beside every table, and stored in no document.
FREQUENCY_UNIT = Input(
    "frequency_unit",
    "Frequencies are in",
    kind="choice",
    choices={unit: unit for unit in ("Hz", "kHz", "MHz", "GHz")},
    optional=True,
    help="Not needed where the lines or their heading say so.",
)
_ENTERED, _REGISTER = "Entered here", "From the equipment register"
_TABLE = Input("table", "Certificate table", kind="certificate-table")
_UNTIL_TWO = (
    Input("assumed", "Drift to assume", optional=True, help="Used while there is only one certificate."),
    Input("tolerance", "Or its line on the data sheet", kind="line-name", optional=True),
)


def _calculator(calculator: Calculator) -> Source:
    inputs: list[Input] = []
    for each in calculator.inputs:
        inputs += [each, replace(FREQUENCY_UNIT, when=each.when)] if each.kind == "table" else [each]
    about = f"{calculator.formula} ({calculator.source})"
    key = f"calculator-{calculator.key}"
    return Source(
        key, calculator.title, "Calculator", "Calculators", about, tuple(inputs), calculator.fits, _LIMITS
    )


_SOURCES = (
    Source(
        "", "Typed limits", "Typed", _ENTERED, "The limits and distribution typed in the row.", computes=()
    ),
    Source(
        "table",
        "A table against frequency",
        "Table",
        _ENTERED,
        "Between two lines the wider limits hold. The table must span the band. The row shows the limits "
        "at the budget’s worst frequency; choose their distribution there.",
        (
            Input(
                "by_frequency",
                "Limits by frequency",
                kind="limits-table",
                help="A frequency and its limits on each line, or a frequency, plus and minus. "
                "Repeat a frequency for a step.",
            ),
            FREQUENCY_UNIT,
        ),
        computes=("limits",),
    ),
    Source(
        "readings",
        "Repeated readings (Type A)",
        "Readings",
        _ENTERED,
        "The spread of repeated readings (IEC TR 61000-1-6 5.3.2).",
        (
            Input("readings", "Readings", kind="numbers", help="Type them, or paste a column or a line."),
            Input("of", "A test result is", kind="choice", choices=OF),
            Input(
                "small_sample", "Allow for a small sample", kind="choice", choices=SMALL_SAMPLE, default="eta"
            ),
            Input("reference_value", "Known reference value", optional=True),
        ),
        ("receiver-reading",),
        (*_LIMITS, "estimate", "dof", "evaluation"),
    ),
    *map(_calculator, CALCULATORS.values()),
    Source(
        "link-certificate",
        "A calibration certificate",
        "Certificate",
        _REGISTER,
        "U and k of the instrument’s newest certificate, frequency by frequency.",
        (
            _TABLE,
            Input(
                "corrected",
                "Is its correction applied to the readings?",
                kind="choice",
                choices={
                    "yes": "Yes, readings are corrected with it",
                    "no": "No, readings are not corrected",
                },
                help="If not, the largest deviation in the band joins the row (IEC TR 61000-1-6 Clause 6).",
            ),
            Input("nominal", "Value used instead", default=0, when={"corrected": ("no",)}),
        ),
        ("transducer-factor", "cable-attenuation", "sine-wave-accuracy"),
    ),
    Source(
        "link-tolerance",
        "A data-sheet tolerance",
        "Data sheet",
        _REGISTER,
        "A tolerance stored with the instrument, with its distribution.",
        (Input("tolerance", "Tolerance", kind="tolerance"),),
        ("sine-wave-accuracy", "pulse-amplitude", "pulse-repetition"),
    ),
    Source(
        "link-interpolation",
        "Interpolation error of a certificate’s table",
        "Interpolation",
        _REGISTER,
        "Half the step between neighbouring values, rectangular.",
        (
            _TABLE,
            Input(
                "by_interval",
                "Which step counts?",
                kind="choice",
                choices={"no": "The largest in the band", "yes": "Each interval’s own"},
                default="no",
            ),
        ),
        ("interpolation",),
    ),
    Source(
        "link-drift",
        "Drift between certificates",
        "Drift",
        _REGISTER,
        "The largest change from one certificate to the next, rectangular.",
        (_TABLE, *_UNTIL_TWO),
        ("drift",),
    ),
    Source(
        "link-setup",
        "A value stated for the set-up",
        "Set-up",
        _REGISTER,
        "An answer that is stored with the budget’s set-up.",
        (Input("tolerance", "Value", kind="setup-value"),),
    ),
    Source(
        "link-impedance",
        "An AMN’s impedance",
        "Impedance",
        _REGISTER,
        "From the impedance and phase on the newest certificate, or else from the tolerance circle.",
        (Input("instrument", "AMN", kind="instrument"),),
        ("amn-impedance",),
    ),
    Source(
        "link-levels",
        "A certificate’s values against test level",
        "Certificate",
        _REGISTER,
        "For the budget’s parameter, the largest over the levels in use.",
        (
            Input("instrument", "Instrument", kind="instrument"),
            Input("part", "The row takes", kind="choice", choices=LEVEL_PARTS),
            Input("levels", "Levels in use", kind="numbers", optional=True, help="Empty means all."),
            *(replace(each, when={"part": ("drift",)}) for each in _UNTIL_TWO),
        ),
        ("generator-calibration", "generator-deviation", "generator-drift"),
    ),
    Source(
        "link-mismatch",
        "Mismatch between instruments",
        "Mismatch",
        _REGISTER,
        "From the VSWR or S-parameters of each instrument, frequency by frequency. An AMN or clamp counts "
        "as Γ = 1, since the EUT’s impedance is unknown.",
        (
            Input("source", "Source", kind="instrument"),
            Input("between", "Between them, in order", kind="instruments", optional=True),
            Input("receiver", "Receiver", kind="instrument"),
            HALF_WIDTH,
        ),
        ("mismatch",),
    ),
)
SOURCES = {source.key: source for source in _SOURCES}
SOURCE_LABELS = {source.cell(each.name): each.label for source in _SOURCES for each in source.inputs}
