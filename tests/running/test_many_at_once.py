"""Two server processes on one database, and clients that act at the same moment."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from tests.installation import PATIENCE

WRITERS = 20


@pytest.fixture
def clients(installation):
    """The servers start together on an empty database, one under each of the two HTTP servers."""
    servers = [each.ready() for each in (installation.launch(), installation.launch("--workers", "2"))]
    assert len({server.printed.partition("first-run")[2].split()[0] for server in servers}) == 1
    token = installation.token()
    return [servers[number % 2].client(token) for number in range(WRITERS)]


def at_once(action, *arguments):
    start = Barrier(len(arguments[0]))

    def when_all_are_ready(*each):
        start.wait(PATIENCE)
        return action(*each)

    with ThreadPoolExecutor(start.parties) as threads:
        return list(threads.map(when_all_are_ready, *arguments))


def test_twenty_writers_all_succeed_and_of_twenty_on_one_draft_one_wins(clients, published):
    def create_and_save(client, number):
        path = f"budgets/{client.must('POST', 'budgets/', published())['id']}/"
        for save in range(3):
            client.must("PUT", path, published(title=f"Writer {number}, save {save}"))
        return path

    paths = at_once(create_and_save, clients, range(WRITERS))
    stored = [clients[0].must("GET", path) for path in paths]
    assert [each["document"]["title"] for each in stored] == [f"Writer {n}, save 2" for n in range(WRITERS)]
    assert sorted(each["reference"] for each in stored) == [f"UB-{n + 1:04d}" for n in range(WRITERS)]

    seen = {"If-Match": clients[0].get(paths[0]).headers["ETag"]}
    statuses = at_once(
        lambda client, n: client.put(paths[0], json=published(title=f"Rival {n}"), headers=seen).status_code,
        clients,
        range(WRITERS),
    )
    assert sorted(statuses) == [200] + [412] * (WRITERS - 1)
    assert clients[1].must("GET", paths[0])["document"]["title"] == f"Rival {statuses.index(200)}"


def test_racing_approvals_have_one_winner_each_and_one_unbroken_ledger(clients, installation, published):
    paths = [clients[0].submitted(published()) for _ in range(3)]
    raced = [path for path in paths for _ in range(2)]
    answers = at_once(lambda client, path: client.post(f"{path}approve/"), clients[: len(raced)], raced)

    for pair in zip(answers[::2], answers[1::2], strict=True):
        assert sorted(answer.status_code for answer in pair) == [200, 409]
    names = [clients[1].get(f"{path}report.pdf").headers["Content-Disposition"] for path in paths]
    assert names == [f'attachment; filename="UB-000{n}-R1.pdf"' for n in (1, 2, 3)]
    assert "(3 in all)" in installation.run("verify")
