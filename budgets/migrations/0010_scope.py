import uuid

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("budgets", "0009_engine_corrections"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="IssuedRecord",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("TC", "Record of a generator against its tolerances"),
                            ("RC", "Record of a recalibration case"),
                        ],
                        max_length=2,
                    ),
                ),
                ("serial", models.PositiveIntegerField()),
                ("number", models.CharField(max_length=20, unique=True)),
                ("subject", models.CharField(max_length=200)),
                ("title", models.TextField()),
                ("issued_at", models.DateTimeField()),
                ("record", models.TextField()),
                ("content_hash", models.CharField(max_length=64)),
            ],
            options={
                "ordering": ["kind", "-serial"],
            },
        ),
        migrations.CreateModel(
            name="LabTypePlan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("measurement_type", models.SlugField(max_length=60, unique=True)),
                ("definition", models.JSONField()),
                ("confirmed_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="LevelTable",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("measurement_type", models.SlugField(max_length=60)),
                ("parameter", models.SlugField(max_length=60)),
                ("name", models.CharField(max_length=100)),
                ("unit", models.CharField(blank=True, max_length=20)),
                ("level_unit", models.CharField(blank=True, max_length=20)),
                (
                    "k",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0.1),
                            django.core.validators.MaxValueValidator(100),
                        ]
                    ),
                ),
                ("points", models.JSONField(editable=False)),
                ("source_name", models.CharField(blank=True, editable=False, max_length=255)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="RecordCertificate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ScopeEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("measurement_type", models.SlugField(max_length=60)),
                ("standards", models.JSONField(blank=True, default=list)),
                ("low_hz", models.FloatField(blank=True, null=True)),
                ("high_hz", models.FloatField(blank=True, null=True)),
                ("distances_m", models.JSONField(blank=True, default=list)),
                ("polarisations", models.JSONField(blank=True, default=list)),
                ("parameters", models.JSONField(blank=True, default=list)),
                ("levels", models.JSONField(blank=True, default=list)),
                (
                    "basis",
                    models.CharField(
                        choices=[
                            ("budget", "Budgets"),
                            ("own-verification", "Budgets, from the lab’s own verification of the generator"),
                            ("tolerance", "The generator’s tolerances, in place of a budget"),
                        ],
                        default="budget",
                        max_length=20,
                    ),
                ),
                ("k", models.FloatField(blank=True, null=True)),
                ("u_max", models.FloatField(blank=True, null=True)),
                ("u_max_source", models.CharField(blank=True, max_length=200)),
                ("roles", models.JSONField(blank=True, default=dict)),
                ("declared_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("stamp", models.UUIDField(default=uuid.uuid4, editable=False)),
            ],
            options={
                "verbose_name_plural": "scope entries",
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="certificate",
            name="is_listed",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddField(
            model_name="labmeasurementtype",
            name="band_optional",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="revision",
            name="parameter",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="standing",
            name="left_out",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="tolerance",
            name="distance_m",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0.001),
                    django.core.validators.MaxValueValidator(10000.0),
                ],
            ),
        ),
        migrations.AddField(
            model_name="tolerance",
            name="polarisation",
            field=models.CharField(
                blank=True, choices=[("horizontal", "horizontal"), ("vertical", "vertical")], max_length=10
            ),
        ),
        migrations.AddField(
            model_name="tolerance",
            name="readings",
            field=models.JSONField(blank=True, default=list, editable=False),
        ),
        migrations.AddField(
            model_name="tolerance",
            name="setup",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="tolerances",
                to="budgets.setup",
            ),
        ),
        migrations.AlterField(
            model_name="instrument",
            name="kind",
            field=models.CharField(
                choices=[
                    ("receiver", "Receiver or analyser"),
                    ("antenna", "Antenna"),
                    ("amn", "AMN (LISN)"),
                    ("network", "AAN, CDN or other network"),
                    ("clamp", "Absorbing clamp"),
                    ("probe", "Current or voltage probe"),
                    ("field-probe", "Field probe"),
                    ("cable", "Cable"),
                    ("attenuator", "Attenuator or limiter"),
                    ("filter", "Filter, switch or coupler"),
                    ("preamplifier", "Preamplifier"),
                    ("amplifier", "Power amplifier"),
                    ("generator", "Generator"),
                    ("power-meter", "Power meter"),
                    ("oscilloscope", "Oscilloscope"),
                    ("test-site", "Test site"),
                    ("other", "Other"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="tolerance",
            name="instrument",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="tolerances",
                to="budgets.instrument",
            ),
        ),
        migrations.AddConstraint(
            model_name="tolerance",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("instrument", None), ("setup__isnull", False)),
                    models.Q(("instrument__isnull", False), ("setup", None)),
                    _connector="OR",
                ),
                name="tolerance_has_one_owner",
            ),
        ),
        migrations.AddField(
            model_name="issuedrecord",
            name="issued_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="issuedrecord",
            name="report",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="budgets.storedfile"
            ),
        ),
        migrations.AddField(
            model_name="labtypeplan",
            name="confirmed_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="leveltable",
            name="certificate",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="level_tables",
                to="budgets.certificate",
            ),
        ),
        migrations.AddField(
            model_name="leveltable",
            name="source",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="budgets.storedfile",
            ),
        ),
        migrations.AddField(
            model_name="recordcertificate",
            name="certificate",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="record_uses",
                to="budgets.certificate",
            ),
        ),
        migrations.AddField(
            model_name="recordcertificate",
            name="record",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="uses", to="budgets.issuedrecord"
            ),
        ),
        migrations.AddField(
            model_name="scopeentry",
            name="setup",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="scope_entries",
                to="budgets.setup",
            ),
        ),
        migrations.AddConstraint(
            model_name="issuedrecord",
            constraint=models.UniqueConstraint(fields=("kind", "serial"), name="record_numbered_once"),
        ),
        migrations.AddConstraint(
            model_name="leveltable",
            constraint=models.UniqueConstraint(
                fields=("certificate", "measurement_type", "parameter"), name="parameter_tabled_once"
            ),
        ),
    ]
