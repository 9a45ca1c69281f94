"""The pages and REST routes of exports and of the assessor."""

from reports.assessor.web import urls as assessor
from reports.spreadsheets import urls as spreadsheets
from reports.uncertainty_table import urls as uncertainty_table

urlpatterns = [*spreadsheets.urlpatterns, *assessor.urlpatterns, *uncertainty_table.urlpatterns]
api_urlpatterns = [
    *spreadsheets.api_urlpatterns,
    *assessor.api_urlpatterns,
    *uncertainty_table.api_urlpatterns,
]
