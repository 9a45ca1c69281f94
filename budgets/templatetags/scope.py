"""What the pages and reports of the scope show of an entry and of a generator's points."""

from django import template

from budgets.metrology import format_number, state
from budgets.metrology.calibration.levels import deviation, place_of
from budgets.metrology.notation import format_stated_limits
from budgets.models import Tolerance
from budgets.models.records import JudgedPoint
from budgets.presentation.charts.strip import StripPart, strip_parts
from budgets.services.scope.coverage import COVERED, GAP, STALE, WayCoverage

register = template.Library()
_TONES = {COVERED: "good", STALE: "warn", GAP: "bad"}
_POINT_VERDICTS = {
    None: ("", "No tolerance"),
    "usable": ("good", "Inside"),
    "grey-zone": ("bad", "Outside, within U of it"),
    "not-usable": ("bad", "Outside"),
}


@register.filter
def tone(entry_state: str) -> str:
    return _TONES[entry_state]


@register.filter
def strip(way: WayCoverage) -> list[StripPart]:
    served = [(each.revision.band_hz, STALE if each.flags else COVERED) for each in way.budgets]
    parts = [*sorted(served, key=lambda each: each[1] == STALE), *((gap, GAP) for gap in way.gaps_hz)]
    return strip_parts(way.band_hz, parts or [(None, way.state)])


@register.filter
def point_cells(point: JudgedPoint, level_unit: str) -> dict[str, str]:
    nominal, above, plus, minus = point["nominal"], deviation(point), point["plus"], point["minus"]
    share = 100 * above / abs(nominal) if nominal and above is not None else None
    verdict_tone, verdict = _POINT_VERDICTS[point["verdict"]]
    return {
        "level": "–" if point["level"] is None else place_of(point, level_unit),
        "value": format_number(point["value"]),
        "nominal": "–" if nominal is None else format_number(nominal),
        "deviation": "–" if share is None else f"{share:+.1f} %".replace("-", "−"),
        "tolerance": "–" if plus is None or minus is None else format_stated_limits(plus, minus),
        "uncertainty": state(point["uncertainty"]),
        "tone": verdict_tone,
        "verdict": verdict,
    }


@register.filter
def stated_limits(line: Tolerance) -> str:
    """Limits that were worked out from readings are rounded; typed ones are shown as they were typed."""
    return f"±{state(line.plus)}" if line.readings and line.plus else line.limits
