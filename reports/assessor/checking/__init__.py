"""Checks a report: is its result right, is it the file that was issued, and is it in force?"""

from reports.assessor.checking.checks import check_report
from reports.assessor.checking.outcome import VERDICTS, Outcome

__all__ = ["VERDICTS", "Outcome", "check_report"]
