"""The fields of a Monte Carlo run."""

from typing import Any

from budgets.metrology.schema.fields import Field, TooLargeError, whole_number

MAX_TRIALS = 10_000_000
_COUNT = whole_number(least=100, most=MAX_TRIALS)


def _read_trials(value: Any) -> int:
    if isinstance(value, int | float) and value > MAX_TRIALS:
        raise TooLargeError(f"asks for too many trials; the limit is {MAX_TRIALS:,}")
    return _COUNT.read(value)


TRIALS = Field(_read_trials, _COUNT.schema)
# The largest whole number that every JSON reader keeps exactly.
SEED = whole_number(least=0, most=2**53 - 1)
