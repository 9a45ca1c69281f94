"""The search over 10,000 records, beside the list of budgets in the same lab."""

from functools import partial

from scripts.benchmarks.lab import against, cpu_seconds, temporary_lab

# Each budget comes with a set-up, an instrument, a certificate and a statement.
BUDGETS, ROUNDS = 2000, 15
# Words that nothing has take longest, since every record is looked at.
TYPED = ("Überprüfung", "room-1999", "mains port", "a")

if __name__ == "__main__":
    with temporary_lab() as (manager, client):
        from tests.many_records import add_records

        add_records(manager, budgets=BUDGETS, revisions=2)
        client.force_login(manager)

        def page(path: str, **query: str) -> None:
            assert client.get(path, query).status_code == 200

        listed = cpu_seconds(partial(page, "/budgets/"), ROUNDS)
        print(f"The list of budgets: {listed * 1e3:.0f} ms")
        for text in TYPED:
            took = cpu_seconds(partial(page, "/search/", q=text), ROUNDS)
            print(f"Searching for “{text}”: {took * 1e3:.0f} ms, {against(took / listed, 1)}")
