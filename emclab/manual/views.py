"""The manual needs no sign-in, since it tells how to get one and holds nothing of the lab's."""

from itertools import pairwise

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_safe
from django.views.static import serve

from emclab.manual.files import INDEX, MANUAL_DIR, attached_files
from emclab.manual.pages import contents, manual_pages


@require_safe
def show_page(request: HttpRequest, name: str = INDEX) -> HttpResponse:
    pages = manual_pages()
    if name not in pages:
        raise Http404("The manual has no such page.")
    page = pages[name]
    in_order = [pages[INDEX], *(each for part in contents().values() for each in part)]
    neighbours = list(pairwise(in_order))
    context = {
        "page": page,
        "is_index": name == INDEX,
        "contents": contents(),
        "headings": [each for each in page.sections if each.level == 2],
        "previous": next((before for before, after in neighbours if after is page), None),
        "next": next((after for before, after in neighbours if before is page), None),
    }
    return render(request, "manual/page.html", context)


@require_safe
def send_file(request: HttpRequest, folder: str, name: str) -> HttpResponseBase:
    if f"{folder}/{name}" not in attached_files():
        raise Http404("The manual has no such file.")
    return serve(request, f"{folder}/{name}", document_root=str(MANUAL_DIR))
