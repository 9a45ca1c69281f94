from budgets.templatetags.uncertainty import subscripts

__all__ = ["subscripts"]
