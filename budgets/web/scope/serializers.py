"""The scope and its questions in JSON. The services check the values."""

from typing import Any

from rest_framework import serializers

from budgets.metrology.document.rows import DISTRIBUTIONS
from budgets.metrology.notation import POLARISATIONS
from budgets.models import EntryBasis, Instrument, IssuedRecord, RecordKind, ScopeEntry
from budgets.services.scope.entries import entry_fields
from budgets.services.scope.questions import OpenQuestions
from budgets.web.common.api import StrictSerializer
from budgets.web.common.revisions import BudgetSerializer


def _list_of(child: serializers.Field, help_text: str = "") -> serializers.ListField:
    return serializers.ListField(child=child, required=False, allow_null=True, help_text=help_text or None)


class DeclaredEntrySerializer(StrictSerializer):
    id = serializers.IntegerField(read_only=True)
    measurement_type = serializers.CharField()
    setup = serializers.CharField(
        required=False, allow_null=True, allow_blank=True, help_text="Its short name."
    )
    standards = _list_of(serializers.CharField(), "By default the type’s usual ones; likewise the band.")
    band_hz = _list_of(serializers.FloatField())
    distances_m = _list_of(serializers.FloatField(), "None means any.")
    polarisations = _list_of(serializers.ChoiceField(POLARISATIONS), "By default both, if radiated.")
    parameters = _list_of(serializers.CharField(), "By default all that the type has.")
    levels = _list_of(serializers.FloatField(), "The test levels in use; by default all that are calibrated.")
    basis = serializers.ChoiceField(EntryBasis.choices, required=False)
    k = serializers.FloatField(required=False, allow_null=True, help_text="Of new drafts; by default 2.")
    u_max = serializers.FloatField(required=False, allow_null=True, help_text="The largest allowed U.")
    u_max_source = serializers.CharField(required=False, allow_blank=True)

    def to_representation(self, entry: ScopeEntry) -> dict[str, Any]:
        return {"id": entry.pk} | entry_fields(entry)


class QuestionSerializer(serializers.Serializer):
    id = serializers.CharField(allow_null=True, help_text="For scope/answers/.")
    kind = serializers.CharField(help_text="setup, role, table, limits, readings or vswr")
    question = serializers.CharField()
    entry = serializers.IntegerField(required=False)
    role = serializers.CharField(required=False)
    candidates = serializers.ListField(child=serializers.CharField(), required=False)
    instrument = serializers.CharField(required=False)
    setup = serializers.CharField(required=False)
    unit = serializers.CharField(required=False)
    bands_hz = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField()), required=False
    )
    help = serializers.CharField(required=False)
    has_example = serializers.BooleanField(required=False)


def described(asked: OpenQuestions) -> list[dict[str, object]]:
    found: list[dict[str, object]] = [
        {"id": None, "kind": "setup", "entry": each.pk, "question": f"Which set-up does {each} use?"}
        for each in asked.without_setup
    ]
    found += [
        {
            "id": each.id,
            "kind": "role",
            "entry": each.entry.pk,
            "role": each.role.key,
            "question": each.sentence,
        }
        | {"candidates": [one.key for one in each.candidates]}
        for each in asked.roles
    ]
    found += [
        {
            "id": None,
            "kind": "table",
            "instrument": each.instrument.key,
            "question": f"{each.instrument}: {each.message}",
        }
        for each in asked.tables
    ]
    for question in asked.values:
        wanted, owner = question.first, question.first.owner
        found.append(
            {
                "id": question.id,
                "kind": wanted.kind,
                "question": f"{owner}: {question.title}",
                **({"instrument": owner.key} if isinstance(owner, Instrument) else {"setup": owner.slug}),
                "unit": wanted.unit,
                "bands_hz": question.spans,
                "help": wanted.row.help,
                "has_example": question.example is not None,
            }
        )
    return found


class QuestionsSerializer(serializers.Serializer):
    questions = QuestionSerializer(many=True)


class BuiltSerializer(QuestionsSerializer):
    budgets = BudgetSerializer(many=True)


class GivenAnswerSerializer(StrictSerializer):
    id = serializers.CharField()
    plus = serializers.FloatField(required=False, help_text="The limit, or a VSWR.")
    minus = serializers.FloatField(required=False, help_text="The same as `plus` if left out.")
    ranges = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField(), min_length=4, max_length=4),
        required=False,
        max_length=100,
        help_text="[from_hz, to_hz, plus, minus] for each range.",
    )
    readings = serializers.ListField(child=serializers.FloatField(), required=False)
    distribution = serializers.ChoiceField(DISTRIBUTIONS, required=False)
    k = serializers.FloatField(required=False)
    source = serializers.CharField(required=False, max_length=200)  # type: ignore[assignment]
    example = serializers.BooleanField(required=False, help_text="Keep the published example.")
    instrument = serializers.SlugRelatedField(
        slug_field="key",
        queryset=Instrument.objects.all(),
        required=False,
        allow_null=True,
        help_text="For a role.",
    )


class AnswersSerializer(StrictSerializer):
    answers = serializers.ListField(child=GivenAnswerSerializer(), max_length=1000)


class IssuedRecordSerializer(serializers.ModelSerializer):
    kind = serializers.CharField(help_text=", ".join(RecordKind.values))
    record = serializers.JSONField(source="frozen")

    class Meta:
        model = IssuedRecord
        fields = ["number", "kind", "title", "issued_at", "content_hash", "record"]
