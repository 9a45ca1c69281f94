"""Whether an assessment that an earlier engine made still has its verdict."""

from budgets.metrology import ENGINE_VERSION, InputError
from budgets.models import StoredFile
from budgets.models.records import AssessmentRecord, DescribedTrace
from budgets.services.compliance import scans
from emclab.errors import Refusal


def corrected_verdict(record: AssessmentRecord) -> list[str]:
    """Return a sentence if this engine gives the same scans another verdict, or none at all."""
    if record["engine_version"] == ENGINE_VERSION:
        return []
    try:
        files = scans.stored_scans(record)

        def with_conductor(trace: DescribedTrace) -> DescribedTrace:
            # Engine 1 dropped the files' names of conductors unless every trace had one.
            stated = files[trace["file"]].parsed.traces[trace["trace"]].conductor
            return trace if trace["conductor"] or trace["polarisation"] else trace | {"conductor": stated}

        basis = record | {"traces": [with_conductor(trace) for trace in record["traces"]]}
        verdict = scans.decided(basis, files, scans.stored_tables(record))[0]["verdict"]
    except (InputError, Refusal, StoredFile.DoesNotExist, LookupError) as error:
        return [f"Its scans can no longer be decided: {error}"]
    if verdict == (recorded := record["result"]["verdict"]):
        return []
    return [f"This version of emclab corrects how scans are decided: it gives “{verdict}”, not “{recorded}”."]
