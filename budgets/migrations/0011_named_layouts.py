from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("budgets", "0010_scope"),
    ]

    operations = [
        migrations.CreateModel(
            name="NamedLayout",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, unique=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("calibration", "calibration"),
                            ("scan", "scan"),
                            ("limit", "limit"),
                            ("budget", "budget"),
                        ],
                        max_length=20,
                    ),
                ),
                ("shape", models.CharField(blank=True, max_length=64)),
                ("options", models.JSONField()),
            ],
            options={
                "ordering": ["name"],
            },
        ),
    ]
