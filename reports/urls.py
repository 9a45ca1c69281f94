"""The pages and REST routes of exports and of the assessor."""

from reports.assessor.web import urls as assessor
from reports.spreadsheets import urls as spreadsheets

urlpatterns = [*spreadsheets.urlpatterns, *assessor.urlpatterns]
api_urlpatterns = [*spreadsheets.api_urlpatterns, *assessor.api_urlpatterns]
