def test_a_customer_and_its_statements_are_found(
    api, auditor, rest_client, client, mains_budget, bench, scan, assess, issue, quick_statements
):
    mains_budget(3)
    assessment = assess(scan(), scan(heading="Average (dBµV)"), setup=bench.slug)
    issue(assessment, customer="Société Exemple")
    found = api(auditor).get("/api/v1/search/?q=societe").data["results"]
    assert [(each["kind"], each["title"]) for each in found] == [
        ("customer", "Société Exemple"),
        ("statement", "SC-0001 Power supply"),
    ]
    client.force_login(auditor)
    assert all("SC-0001" in client.get(each["url"]).text for each in found)
    assert api(rest_client).get("/api/v1/search/?q=societe").data["results"] == []
