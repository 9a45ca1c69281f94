from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate


class BudgetsConfig(AppConfig):
    name = "budgets"
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        from budgets.services.integrity import guards, tracking

        tracking.track_all()
        pre_migrate.connect(guards.lift_guards_to_migrate, sender=self)
        post_migrate.connect(guards.install_guards, sender=self)
        post_migrate.connect(_flag_what_an_upgrade_finds, sender=self)


def _flag_what_an_upgrade_finds(**_: object) -> None:
    from budgets.services.budgets.staleness import refresh_after_upgrade
    from budgets.services.recalibration.rechecks import follow_all_certificates
    from emclab.database.state import is_migrated
    from emclab.history.chain import seal_from

    if is_migrated():
        # Those from before there was a chain, and any that a crash left between commit and seal.
        seal_from(0)
        refresh_after_upgrade()
        follow_all_certificates()
