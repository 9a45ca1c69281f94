"""Which part of the manual explains each page."""

from emclab.manual.files import INDEX, page_url

# A page of the manual, perhaps with a heading, and the names of the routes that it explains.
TOPICS: dict[str, tuple[str, ...]] = {
    "index": ("manual", "manual-page"),
    "index#finding-your-way": ("home", "search"),
    "set-up#create-the-lab": ("first-run",),
    "set-up#choose-how-the-lab-rounds-and-approves": ("laboratory",),
    "set-up#add-your-colleagues": ("users", "user"),
    "running#users-and-tokens": ("sign-in", "password"),
    "scope": ("scope-entries", "scope-add"),
    "scope#import-the-equipment-list": ("instrument-import",),
    "scope#add-the-certificates": ("certificate-new",),
    "scope#answer-the-questions": ("scope-questions",),
    "scope#put-the-uncertainty-in-a-test-report": ("uncertainty-table",),
    "scope-entries#an-entry": ("scope-entry",),
    "scope-entries#generators": ("level-table-add",),
    "scope-entries#measurement-types": ("measurement-type", "measurement-type-edit", "catalogue-add-type"),
    "scope-entries#editions": ("catalogue", "catalogue-add-quantity", "catalogue-add-u-cispr"),
    "budgets": ("budget-list", "budget-new", "budget-new-template"),
    "budgets#other-ways-to-start": ("budget-new-blank", "budget-copy"),
    "approval": (
        "budget-detail",
        "budget-submit",
        "budget-approve",
        "budget-send-back",
        "budget-revise",
        "budget-withdraw",
        "budget-discard",
    ),
    "approval#approve-many-at-once": ("budget-review",),
    "editing": ("budget-edit",),
    "spreadsheets#importing-a-budget": ("budget-import",),
    "spreadsheets#variants": ("budget-variants",),
    "spreadsheets#comparing": ("budget-compare",),
    "toolbox": ("toolbox", "tool"),
    "toolbox#comparisons-as-evidence": ("budget-comparisons", "comparison-new", "comparison-withdraw"),
    "equipment#the-register": ("instrument-list", "instrument", "instrument-new", "instrument-edit"),
    "equipment#certificates": ("certificate", "certificate-edit"),
    "equipment#data-sheets-and-set-ups": ("tolerance-add", "setup-list", "setup", "setup-new", "setup-edit"),
    "certificate-pdfs": ("certificate-from-pdf",),
    "recalibration": ("certificate-impact",),
    "recalibration#rule-on-the-statements-in-doubt": ("certificate-rulings",),
    "statement": ("assessment-list", "assessment", "statement-list"),
    "statement#assess-the-scans": ("assessment-new", "assessment-again"),
    "statement#issue-it": ("statement-issue",),
    "statement#correct-a-statement": ("statement", "statement-replace", "statement-withdraw"),
    "compliance#limit-lines": ("limit-list", "limit", "limit-new", "limit-import"),
    "assessor": ("assessor",),
    "dossier#scope-summary": ("scope",),
    "dossier#software-validation": ("validation",),
    "reports#check-a-report": ("check-report",),
    "records#history": ("history",),
    "test-software": ("tokens",),
}
_TOPIC_OF = {route: topic for topic, routes in TOPICS.items() for route in routes}


def help_url(route: str | None) -> str:
    name, mark, heading = _TOPIC_OF.get(route or "", INDEX).partition("#")
    return page_url(name) + mark + heading
