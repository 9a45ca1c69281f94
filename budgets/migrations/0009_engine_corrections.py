from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("budgets", "0008_certificate_index"),
    ]

    operations = [
        migrations.AddField(
            model_name="standing",
            name="awaits_tables",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="standing",
            name="engine_version",
            field=models.CharField(default="", max_length=10),
        ),
        migrations.AlterField(
            model_name="calibrationtable",
            name="quantity",
            field=models.CharField(
                choices=[
                    ("antenna-factor", "Antenna factor"),
                    ("loss", "Loss"),
                    ("gain", "Gain"),
                    ("division-factor", "Division factor"),
                    ("transfer-impedance", "Transfer impedance"),
                    ("transfer-admittance", "Transfer admittance"),
                    ("correction", "Correction to add"),
                    ("deviation", "Error of indication"),
                    ("s21", "S21"),
                    ("s11", "S11"),
                    ("s22", "S22"),
                    ("vswr", "VSWR"),
                    ("return-loss", "Return loss"),
                    ("impedance", "Impedance"),
                    ("phase", "Phase"),
                    ("site-deviation", "Site deviation"),
                ],
                max_length=20,
            ),
        ),
    ]
