"""Settings. Those that a lab may change come from the environment; see docs/running.md."""

import sys
from datetime import timedelta
from pathlib import Path
from secrets import token_urlsafe

import environ

from emclab import __version__
from emclab.secret_key import stored_secret_key

env = environ.Env()

PACKAGE_DIR = Path(__file__).resolve().parent
INSTALLED = (PACKAGE_DIR / "_assets").is_dir()
ASSETS_DIR = PACKAGE_DIR / "_assets" if INSTALLED else PACKAGE_DIR.parent
FIXTURES_DIR = ASSETS_DIR / "fixtures"

DEMO = env.bool("EMCLAB_DEMO", default=False)
DATA_DIR = Path(
    env.str("EMCLAB_DATA_DIR", default="") or (Path.cwd() if INSTALLED else ASSETS_DIR) / "data"
).resolve()
if DEMO:
    DATA_DIR /= "demo"

# These commands need no database, so they leave no data folder behind.
STATELESS = sys.argv[1:2] in (["evaluate"], ["read"], ["validate"], ["check_report"])
SECRET_KEY = env.str("EMCLAB_SECRET_KEY", default="") or (
    token_urlsafe(50) if STATELESS else stored_secret_key(DATA_DIR)
)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *env.list("EMCLAB_HOSTS", default=[])]

if env.str("DATABASE_URL", default="") and not DEMO:
    DATABASES = {"default": env.db("DATABASE_URL")}
else:
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "emclab.sqlite3"}}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # Without these, concurrent writers fail where they should wait.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
DATABASES["default"] |= {"CONN_MAX_AGE": None, "CONN_HEALTH_CHECKS": True}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "django_filters",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "emclab",
    "emclab.accounts",
    "emclab.history",
    "budgets",
    "reports",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "emclab.middleware.content_security_policy",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "emclab.middleware.laboratory_time_zone",
    "emclab.history.recording.attribution",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "emclab.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static"]
WHITENOISE_USE_FINDERS = True

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"
DATA_UPLOAD_MAX_MEMORY_SIZE = 10_000_000

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "emclab.accounts.backends.AccessBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
AXES_FAILURE_LIMIT = 10
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"
AXES_VERBOSE = False

if env.bool("EMCLAB_HTTPS", default=False):
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    CSRF_TRUSTED_ORIGINS = [f"https://{host}" for host in ALLOWED_HOSTS]

_mail = env.email_url("EMCLAB_EMAIL_URL", default="smtp://localhost:25")
globals().update({name: value for name, value in _mail.items() if value not in (None, "")})
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = env.str("EMCLAB_EMAIL_FROM", default="emclab@localhost")

SIGNING_FILE = env.str("EMCLAB_SIGNING_FILE", default="")
SIGNING_PASSWORD = env.str("EMCLAB_SIGNING_PASSWORD", default="")

# Named here because the importing package lies below the one that offers them.
REPORT_RENDERER = "reports.budget_report.render_pdf"
STATEMENT_RENDERER = "reports.statement_report.render_pdf"
EDITION_CHOICES = "budgets.services.catalogue.edition_choices"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "emclab.accounts.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "rest_framework.pagination.PageNumberPagination",
    "PAGE_SIZE": 50,
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "emclab.errors.api_error",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "emclab",
    "DESCRIPTION": "Measurement uncertainty budgets, their reports and U_lab.",
    "VERSION": __version__,
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "ENUM_NAME_OVERRIDES": {
        "StatusEnum": "budgets.models.Status",
        "InstrumentStatusEnum": "budgets.models.InstrumentStatus",
        "InstrumentKindEnum": "budgets.models.InstrumentKind",
        "QuantityEnum": "budgets.models.equipment.QUANTITY_CHOICES",
    },
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"validatorUrl": None},
}
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"console": {"class": "logging.StreamHandler"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {name: {"level": "ERROR"} for name in ("django.request", "waitress.queue", "fontTools")},
}
