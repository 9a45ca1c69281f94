"""The pages and REST routes of every subject."""

from budgets.web.budgets import urls as budgets
from budgets.web.catalogue import urls as catalogue
from budgets.web.compliance import urls as compliance
from budgets.web.editor import urls as editor
from budgets.web.equipment import urls as equipment
from budgets.web.imports import urls as imports
from budgets.web.recalibration import urls as recalibration
from budgets.web.scope import urls as scope
from budgets.web.search import urls as search
from budgets.web.toolbox import urls as toolbox

urlpatterns = [
    *budgets.urlpatterns,
    *catalogue.urlpatterns,
    *compliance.urlpatterns,
    *editor.urlpatterns,
    *equipment.urlpatterns,
    *imports.urlpatterns,
    *recalibration.urlpatterns,
    *scope.urlpatterns,
    *search.urlpatterns,
    *toolbox.urlpatterns,
]
api_urlpatterns = [
    *budgets.api_urlpatterns,
    *catalogue.api_urlpatterns,
    *compliance.api_urlpatterns,
    *equipment.api_urlpatterns,
    *imports.api_urlpatterns,
    *recalibration.api_urlpatterns,
    *scope.api_urlpatterns,
    *search.api_urlpatterns,
    *toolbox.api_urlpatterns,
]
