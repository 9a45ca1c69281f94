"""The search as a page, as the list under the search box, and by REST."""

from typing import cast

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.web.common.api import BudgetsAPIView, StrictSerializer
from budgets.web.search.finding import MOST_OF_A_KIND, search
from emclab.accounts.access import signed_in
from emclab.accounts.models import User
from emclab.errors import ErrorSerializer


@signed_in
@require_safe
def search_page(request: HttpRequest) -> HttpResponse:
    text = request.GET.get("q", "").replace("\0", " ").strip()
    context = {"text": text, "found": search(cast(User, request.user), text)}
    return render(request, "search/_hits.html" if "box" in request.GET else "search/page.html", context)


class SearchQuerySerializer(StrictSerializer):
    q = serializers.CharField(help_text="Words, each of which must be found. Case and accents are ignored.")


class HitSerializer(serializers.Serializer):
    kind = serializers.CharField(
        help_text="budget, instrument, certificate, setup, customer, statement, record or manual"
    )
    title = serializers.CharField()
    detail = serializers.CharField()
    url = serializers.CharField(help_text="The path of its page; for a client, that of a budget’s report.")


class SearchAnswerSerializer(serializers.Serializer):
    results = HitSerializer(many=True)
    more = serializers.ListField(
        child=serializers.CharField(), help_text=f"The kinds that have more than the {MOST_OF_A_KIND} given."
    )


class SearchView(BudgetsAPIView):
    @extend_schema(
        parameters=[SearchQuerySerializer], responses={200: SearchAnswerSerializer, 400: ErrorSerializer}
    )
    def get(self, request: Request) -> Response:
        """Search all records that the caller may see, and the manual."""
        found = search(cast(User, request.user), SearchQuerySerializer.read(request.query_params)["q"])
        results = [{"kind": group.kind, **vars(hit)} for group in found for hit in group.hits]
        return Response({"results": results, "more": [group.kind for group in found if group.has_more]})
