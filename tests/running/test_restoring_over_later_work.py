"""Back up, go on working, restore, and go on again."""

import shutil

from tests.running.test_backup import KEPT


def test_no_number_and_no_revoked_token_comes_back(installation, published, tmp_path):
    server, token = installation.serve(), installation.token()
    leaver = installation.run("adduser", "leaver", "--role", "engineer", "--token").split()[-1]
    client = server.client(token)
    first = client.submitted(published())
    ended = client.submitted(published())
    client.must("POST", f"{ended}approve/")
    installation.run("backup", tmp_path / "lab.zip")
    client.must("POST", f"{ended}withdraw/", {"reason": "Site closed"})
    lost_id = client.must("POST", "instruments/", {"kind": "cable", "model": "Lost"})["id"]
    for path in (first, second := client.submitted(published())):
        client.must("POST", f"{path}approve/")
    (tmp_path / "lost.pdf").write_bytes(client.get(f"{second}report.pdf").content)
    ending = (
        "from django.utils.timezone import now; Token.objects.filter(user__username='leaver')"
        ".update(revoked_at=now()); User.objects.filter(username='leaver').update(is_active=False)"
    )
    installation.run("shell", "-c", ending)
    server.kill()

    printed = installation.run("restore", "--replace", tmp_path / "lab.zip")
    for words in (
        "again: UB-0001-R1, UB-0003-R1",
        "UB-0002-R1 was withdrawn",
        "stays revoked",
        "leaver stays inactive",
        "Budget UB-0003-R1",
    ):
        assert words in printed
    server = installation.serve()
    client = server.client(token)
    assert server.client(leaver).get("me/").status_code == 401
    assert client.must("POST", f"{first}approve/")["revision"] == 2
    assert client.must("POST", "budgets/", published())["reference"] == "UB-0004"
    assert client.must("POST", "instruments/", {"kind": "cable", "model": "New"})["id"] > lost_id
    assert "time that was lost" in installation.run("check_report", tmp_path / "lost.pdf", status=1)
    assert "Backup restored" in installation.run("shell", "-c", "print(*Change.objects.values_list('title'))")
    installation.run("verify")


def test_a_manager_states_the_last_numbers_where_the_database_is_gone(install):
    installation = install()
    shutil.copytree(KEPT / "every-model" / "data", installation.data)
    server = installation.serve()
    assert "is no number" in installation.run("continue_after", "40", status=2)
    printed = installation.run("continue_after", "SC-0004")
    assert "again: SC-0003, SC-0004." in printed
    approved, waiting = printed.partition("on record as approved:")[2].split("Not approved here:")
    assert "UB-0002-R2" in approved
    assert "UB-0009-R1" in waiting  # It is only submitted, so a PDF of that number is from the lost time.
    assert "UB-0009" not in approved
    client = server.client(installation.run("adduser", "new", "--role", "manager", "--token").split()[-1])
    newest = client.must("GET", "statements/")["results"][0]["id"]
    body = {"reason": "Address", "customer": "Example Customer", "item": "Power supply"}
    assert client.must("POST", f"statements/{newest}/replace/", body)["number"] == "SC-0005"


def test_a_later_backup_brings_its_revocations_into_a_new_database(install, tmp_path):
    old = install()
    old.run("migrate")
    token = old.token()
    old.run("backup", tmp_path / "early.zip")
    old.run("shell", "-c", "from django.utils.timezone import now; Token.objects.update(revoked_at=now())")
    old.run("backup", tmp_path / "late.zip")
    shutil.rmtree(old.data)
    assert "take away again any access" in old.run("restore", tmp_path / "early.zip")
    assert "stays revoked" in old.run("continue_after", "--backup", tmp_path / "late.zip")
    assert old.serve().client(token).get("me/").status_code == 401
