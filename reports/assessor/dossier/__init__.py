"""The dossier: all that backs the lab's scope on one day, as a ZIP file that is written while it is sent."""

from reports.assessor.dossier.contents import stream_dossier

__all__ = ["stream_dossier"]
