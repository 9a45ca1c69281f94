from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("budgets", "0013_lost_reports"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddIndex(
            model_name="revision",
            index=models.Index(
                fields=["budget", "status", "title", "setup"], name="budgets_rev_budget__ba97ab_idx"
            ),
        ),
    ]
