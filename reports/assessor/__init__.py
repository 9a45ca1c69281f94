"""What an assessor asks for: the scope, the dossier, the software validation and the check of a report."""
