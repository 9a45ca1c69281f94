from budgets.models import Certificate
from emclab.canonical import canonical_json, sha256


def certificate_hash(certificate: Certificate) -> str:
    """Of everything in a certificate that a budget can use. Records hold it, so its form never changes."""
    details = [
        certificate.number,
        certificate.calibration_lab,
        certificate.accreditation,
        certificate.file_id,
    ]
    dates = [certificate.calibrated_on.isoformat(), certificate.due_on.isoformat()]
    tables = [
        [each.quantity, each.label, each.polarisation, each.unit, each.logarithmic, each.source_id]
        + [sha256(bytes(data)) for data in (each.point_data, each.uncertainty_data)]
        for each in certificate.tables.all()
    ]
    tables += [
        [
            each.measurement_type,
            each.parameter,
            each.unit,
            each.level_unit,
            each.k,
            each.source_id,
            each.points,
        ]
        for each in certificate.level_tables.all()
    ]
    return sha256(canonical_json([certificate.instrument_id, details, dates, tables]).encode())
