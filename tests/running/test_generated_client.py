"""A client that openapi-python-client makes from the served description does the main job."""

import io
import subprocess
import sys
from datetime import timedelta
from importlib import import_module  # noqa: TID251 (the client exists only once the test has made it)
from pathlib import Path

from django.utils import timezone


def test_it_uploads_a_certificate_approves_a_budget_and_pulls_u_lab(
    installation, published, tmp_path, monkeypatch
):
    server, token = installation.serve(), installation.token()
    (tmp_path / "api.yaml").write_bytes(server.client(token).get("schema/").content)
    tools = Path(sys.executable).parent
    command = [tools / "openapi-python-client", "generate", "--path", "api.yaml", "--meta", "none"]
    (tmp_path / "plain.yaml").write_text("post_hooks: []")
    command += ["--output-path", "generated", "--config", "plain.yaml"]
    made = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "Unable to" not in made.stdout + made.stderr
    monkeypatch.syspath_prepend(tmp_path)
    models, file = import_module("generated.models"), import_module("generated.types").File
    client = import_module("generated").AuthenticatedClient(
        server.site, token, httpx_args={"trust_env": False}
    )

    def call(name, *arguments, **options):
        answer = import_module(f"generated.api.{name}").sync_detailed(*arguments, client=client, **options)
        assert answer.status_code < 300, answer.content
        return answer.parsed

    cable = call(
        "instruments.instruments_create",
        body=models.InstrumentRequest.from_dict({"kind": "cable", "model": "K"}),
    )
    details = models.CertificateRequest(
        instrument=cable.key,
        number="C-1",
        calibration_lab="Test Calibration Service",
        calibrated_on=timezone.localdate() - timedelta(days=2),
        due_on=timezone.localdate() + timedelta(days=300),
        file=file(io.BytesIO(b"%PDF"), "c.pdf"),
    )
    certificate = call("certificates.certificates_create", body=details)
    points = file(io.BytesIO(b"Frequency (MHz);Loss (dB)\n1;0.5\n10;0.7"), "loss.csv")
    [table] = call(
        "certificates.certificates_tables_create", certificate.id, body=models.TableUploadRequest(file=points)
    )
    assert table.quantity == "loss"

    budget = call(
        "budgets.budgets_create", body=models.BudgetDocument.from_dict(published()), idempotency_key="1"
    )
    call("budgets.budgets_submit_create", budget.id, body=models.ActionRequest())
    call("budgets.budgets_send_back_create", budget.id, body=models.ActionRequest(reason="Look again"))
    call("budgets.budgets_submit_create", budget.id, body=models.ActionRequest())
    approved = call("budgets.budgets_approve_create", budget.id, body=models.ActionRequest(revision=1))
    u_lab = call("u_lab.u_lab_retrieve", measurement_type="conducted-mains-amn", frequency="1MHz")
    assert (approved.result.miu.reported, u_lab.reported) == ("3.59", "3.59")
