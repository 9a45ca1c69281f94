"""What a check of a report says."""

from dataclasses import dataclass
from typing import Literal

# Each verdict's headline. Those that are findings come first, gravest first.
FINDINGS = {
    "altered": "This file has been altered.",
    "no-data": "This file is no emclab report, or it has lost its attachments.",
    "not-issued": "This file was not issued here.",
    "lost": "This report is from a time that was lost when a backup was restored.",
    "draft": "This is a draft, not an issued report.",
    "not-in-force": "This file was issued here, but is no longer in force.",
    "in-doubt": "This statement was issued here, but a later certificate puts its verdict in doubt.",
    "computed-differently": "This program computes another result from the report’s data.",
}
VERDICTS = FINDINGS | {
    "unconfirmed": "Nothing wrong was found, but without the database it is not confirmed as issued.",
    "in-force": "This very file was issued here and is in force.",
}
KINDS = {
    "budget": "Measurement uncertainty report",
    "statement": "Statement of conformity",
    "record": "Issued record",
    "draft": "Draft of a measurement uncertainty report",
    "evaluation": "Stand-alone evaluation",
}


@dataclass(frozen=True)
class CheckLine:
    """One check of a report. Where its state is “finding”, `finding` names the verdict that follows."""

    topic: str
    state: Literal["passed", "finding", "unknown", "note"]
    message: str
    finding: str | None = None


def finding(topic: str, verdict: str, message: str) -> CheckLine:
    return CheckLine(topic, "finding", message, verdict)


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """`number`, `laboratory` and `stated` are what the attachments claim, true or not."""

    verdict: str
    kind: str | None
    number: str | None
    laboratory: str | None
    stated: str | None
    recomputed: str | None
    file_sha256: str
    content_hash: str | None
    url: str | None
    checks: list[CheckLine]

    @property
    def ok(self) -> bool:
        return self.verdict not in FINDINGS

    @property
    def summary(self) -> str:
        return VERDICTS[self.verdict]

    @property
    def facts(self) -> list[tuple[str, str]]:
        """What identifies the file, for a person."""
        facts = {
            "Kind": KINDS.get(self.kind or ""),
            "Number": self.number,
            "Laboratory": self.laboratory,
            "Attached result": self.stated,
            "Recomputed": self.recomputed,
            "Content hash": self.content_hash,
            "File’s SHA-256": self.file_sha256,
        }
        return [(label, text) for label, text in facts.items() if text]

    def as_dict(self) -> dict[str, object]:
        checks = [{"topic": each.topic, "state": each.state, "message": each.message} for each in self.checks]
        return {"ok": self.ok, "summary": self.summary} | vars(self) | {"checks": checks}
