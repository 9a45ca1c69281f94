"""What a package could leave out. scripts/check-install runs this against an installed emclab."""

import io
import json

from pypdf import PdfReader

from tests.installation import ROOT


def test_every_static_file_is_served_with_its_type_and_a_validator(install):
    client, folder = install().serve().client(), ROOT / "static"
    types = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
    for file in (each for each in folder.rglob("*") if each.suffix in types):
        response = client.get(path := f"/static/{file.relative_to(folder).as_posix()}")
        assert response.content == file.read_bytes(), path
        assert response.headers["Content-Type"].startswith(types[file.suffix])
        assert client.get(path, headers={"If-None-Match": response.headers["ETag"]}).status_code == 304
    assert client.get("/static/drf_spectacular_sidecar/swagger-ui-dist/swagger-ui-bundle.js").ok


def test_the_manual_is_served_with_its_pictures_and_samples(install):
    client, folder = install().serve().client(), ROOT / "docs"
    assert "Build the scope" in client.get("/manual/").text
    assert 'src="/manual/pictures/scope.png"' in client.get("/manual/scope/").text
    for file in folder.glob("*/*"):
        assert client.get(f"/manual/{file.relative_to(folder).as_posix()}").content == file.read_bytes()


def test_an_approved_budget_gives_its_u_lab_its_pdf_and_a_workbook_that_reads_back(install, published):
    installation = install()
    token = installation.token()
    client = installation.serve().client(token)
    path = client.submitted(published())
    client.must("POST", f"{path}approve/")

    assert client.must("GET", "u-lab/?measurement_type=conducted-mains-amn&frequency=1MHz")["u_lab"] == 3.59
    report = PdfReader(io.BytesIO(client.get(f"{path}report.pdf").content))
    assert "3.59" in report.pages[0].extract_text()
    # Workbooks are read by a program of their own, which has to be found in the package.
    workbook = {"file": ("budget.xlsx", client.get(f"{path}export.xlsx").content)}
    preview = client.post("imports/preview/", data={"kind": "budget"}, files=workbook).json()
    assert preview["document"]["title"] == published()["title"]


def test_a_document_is_evaluated_without_leaving_a_data_folder(install, published):
    installation = install()
    (installation.folder / "budget.json").write_text(json.dumps(published()))
    assert "3.59" in installation.run("evaluate", "budget.json", "--pdf", "budget.pdf")
    assert sorted(path.name for path in installation.folder.iterdir()) == ["budget.json", "budget.pdf"]
