"""How the validation report names and sets its figures."""

from budgets.metrology.notation import format_figure

FIGURE_NAMES = {
    "estimate": "Estimate",
    "u_cispr": "U_cispr",
    "miu.U": "U",
    "miu.u_c": "u_c",
    "miu.k": "k",
    "miu.dof": "Degrees of freedom",
    "miu.reported": "U as stated",
    "scu.U": "U of the SCU",
    "scu.u_c": "u_c of the SCU",
    "exact.half_width": "Exact half-width",
    "monte_carlo.mean": "Monte Carlo mean",
    "monte_carlo.u": "Monte Carlo u",
    "monte_carlo.gum_valid": "GUM result valid",
    **{
        f"monte_carlo.{interval}.{place}": f"{interval.capitalize()} interval, {end}"
        for interval in ("symmetric", "shortest")
        for place, end in enumerate(("low", "high"))
    },
}


def figure_name(path: str) -> str:
    return FIGURE_NAMES.get(path, path)


def checked_value(value: object) -> str:
    """Write a value with enough digits to hold it against the tightest tolerance."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return format_figure(value, digits=9)
    return "none" if value is None else str(value)
