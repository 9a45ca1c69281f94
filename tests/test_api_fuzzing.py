"""Schemathesis against the OpenAPI description, in this process. EMCLAB_FUZZ_EXAMPLES makes it longer."""

import json
import os
from contextlib import suppress

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer
from hypothesis import HealthCheck, given, settings
from hypothesis.errors import Unsatisfiable
from hypothesis.strategies import booleans
from schemathesis.core.control import SkipTest

from budgets.management.demo import create_demo_lab
from budgets.models import Budget, CalibrationTable, Certificate, Instrument
from budgets.models.compliance import ScanAssessment, Statement
from emclab.accounts.models import User
from emclab.accounts.services import create_token

EXAMPLES = int(os.environ.get("EMCLAB_FUZZ_EXAMPLES", "10"))


@pytest.fixture
def one_connection():
    """As Django's test client does, so that the test's transaction outlasts a request."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


@pytest.mark.django_db
def test_no_request_gives_a_server_error_or_an_error_of_another_shape(one_connection, monkeypatch):
    monkeypatch.setattr("reports.pdf.budget_report.render_pdf", lambda record: repr(record).encode())
    create_demo_lab()
    models = {
        "budgets": Budget,
        "instruments": Instrument,
        "certificates": Certificate,
        "tables": CalibrationTable,
        "assessments": ScanAssessment,
        "statements": Statement,
    }
    first_ids = {route: model.objects.order_by("pk")[0].pk for route, model in models.items()}
    headers = {
        "Authorization": f"Bearer {create_token(user=User.objects.get(username='manager'), name='Fuzz')[1]}"
    }
    schema = schemathesis.openapi.from_dict(
        json.loads(OpenApiJsonRenderer().render(SchemaGenerator().get_schema(public=True)))
    )
    schema.app, faults, tried = get_wsgi_application(), {}, set()
    for operation in (each.ok() for each in schema.get_all_operations()):
        for mode in schemathesis.GenerationMode:

            @settings(
                max_examples=EXAMPLES,
                deadline=None,
                database=None,
                derandomize=True,
                suppress_health_check=list(HealthCheck),
            )
            @given(operation.as_strategy(generation_mode=mode), booleans())
            def send(case, existing):
                if existing and "id" in (case.path_parameters or {}):
                    case.path_parameters["id"] = first_ids.get(case.path.split("/")[3], 1)
                with transaction.atomic():
                    try:
                        answer = case.call(headers=headers)
                    except Exception as error:
                        faults[case.operation.label] = (repr(error)[:300], case.query, str(case.body)[:300])
                    else:
                        tried.add(case.operation.label)
                        if answer.status_code >= 500 or (
                            answer.status_code >= 400 and "error" not in answer.text[:12]
                        ):
                            faults[case.operation.label] = (
                                answer.status_code,
                                answer.text[:100],
                                case.path_parameters,
                                case.query,
                                str(case.body)[:300],
                            )
                    transaction.set_rollback(True)

            with suppress(Unsatisfiable, SkipTest):
                send()
    assert faults == {}
    assert len(tried) == len(list(schema.get_all_operations()))
