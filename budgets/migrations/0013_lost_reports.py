from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("budgets", "0012_rechecks"),
    ]

    operations = [
        migrations.CreateModel(
            name="LostReport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(db_index=True, max_length=40)),
                ("report_sha256", models.CharField(blank=True, max_length=64)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
    ]
