"""Settings. Those that a lab may change come from the environment; see docs/running.md."""

import os
import sys
from datetime import timedelta
from ipaddress import ip_network
from pathlib import Path
from secrets import token_urlsafe
from typing import NoReturn
from urllib.parse import urlsplit

import environ

from emclab import __version__
from emclab.secret_key import stored_secret_key

env = environ.Env()


def _stop(message: str) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(2)


def _verbatim(name: str) -> str:
    """django-environ would take a value that starts with $ for the name of another variable."""
    return os.environ.get(name, "")


def _address(name: str, form: str, schemes: tuple[str, ...], default: str = "") -> str:
    """Return a variable's URL, or stop without printing it, since it may hold a password."""
    url = _verbatim(name) or default
    try:
        parts = urlsplit(url)
        # Several hosts, each with its port, are parted by commas.
        for host in parts.netloc.rpartition("@")[2].split(",") if parts.scheme != "sqlite" else ():
            urlsplit(f"//{host}").port  # noqa: B018 (raises unless it is a number)
        is_cut = "#" in url or (
            ":" in parts.netloc and "@" not in parts.netloc and "@" in parts.path + parts.query
        )
        is_valid = parts.scheme.startswith(schemes) and not is_cut
    except ValueError:
        is_valid = False
    if url and not is_valid:
        _stop(f"{name} takes the form {form}. In a password, write # as %23, / as %2F and ? as %3F.")
    return url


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
try:
    SECRET_KEY = _verbatim("EMCLAB_SECRET_KEY") or (
        token_urlsafe(50) if STATELESS else stored_secret_key(DATA_DIR)
    )
except OSError as error:
    _stop(f"The data folder {DATA_DIR} cannot be used: {error.strerror}. Check EMCLAB_DATA_DIR.")
_hosts = [host.strip() for host in env.list("EMCLAB_HOSTS", default=[])]
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *_hosts]

_DATABASE_SCHEMES = ("postgres", "psql", "pgsql", "sqlite")
if _verbatim("DATABASE_URL") and not DEMO:
    _url = _address("DATABASE_URL", "postgres://user:password@host/name", _DATABASE_SCHEMES)
    DATABASES = {"default": env.db_url_config(_url)}
else:
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "emclab.sqlite3"}}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # Without these, concurrent writers fail where they should wait.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        # Each thread has a connection, so its caches are small. The system caches the file for all of them.
        "cached_statements": 16,
        "init_command": (
            "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA journal_size_limit=16000000; "
            "PRAGMA cache_size=-100"
        ),
    }
else:
    # A database that has gone silent gives an error, not a request that never ends.
    _patience = {"connect_timeout": 5, "tcp_user_timeout": 30_000}
    DATABASES["default"]["OPTIONS"] = _patience | DATABASES["default"].get("OPTIONS", {})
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
    "emclab.serving.gate.behind_proxy",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "emclab.serving.middleware.content_security_policy",
    "emclab.serving.gate.RateLimits",
    "emclab.serving.gate.size_limits",
    "emclab.serving.gate.sqlite_in_place",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "emclab.serving.middleware.laboratory_time_zone",
    "emclab.history.recording.attribution",
    "emclab.serving.retries.Retries",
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
WHITENOISE_ALLOW_ALL_ORIGINS = False

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"

# The readers take tables and documents of 50 MB and scans of 200 MB. The rest is for the form around them.
DATA_UPLOAD_MAX_MEMORY_SIZE = 50_500_000
# The questions of a large scope are one form.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 3000
MAX_UPLOAD_BYTES = 200_500_000
# Requests a minute from one address; 0 for no limit.
RATE_LIMITS = {"read": 30_000, "write": 6_000, "sign-in": 120}
for _entry in env.list("EMCLAB_RATE_LIMITS", default=[]):
    _kind, _, _count = _entry.strip().partition("=")
    if _kind not in RATE_LIMITS or not _count.isdecimal():
        _stop(f"EMCLAB_RATE_LIMITS takes read=N,write=N,sign-in=N, and has “{_entry}”.")
    RATE_LIMITS[_kind] = int(_count)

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
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"
AXES_VERBOSE = False

_https = env.bool("EMCLAB_HTTPS", default=False)
try:
    PROXIES = [
        ip_network(each.strip(), strict=False)
        for each in env.list("EMCLAB_PROXIES", default=["127.0.0.1", "::1"] if _https else [])
    ]
except ValueError as error:
    _stop(f"EMCLAB_PROXIES: {error}.")
PUBLIC_ADDRESS = f"https://{_hosts[0]}" if _https and _hosts and _hosts[0][:1].isalnum() else ""
if _https:
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    CSRF_TRUSTED_ORIGINS = [f"https://{host}" for host in ALLOWED_HOSTS]

_mail = env.email_url_config(
    _address(
        "EMCLAB_EMAIL_URL",
        "smtp+tls://user:password@host:587",
        tuple(env.EMAIL_SCHEMES),
        "smtp://localhost:25",
    )
)
globals().update({name: value for name, value in _mail.items() if value not in (None, "")})
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = env.str("EMCLAB_EMAIL_FROM", default="emclab@localhost")

SIGNING_FILE = env.str("EMCLAB_SIGNING_FILE", default="")
SIGNING_PASSWORD = _verbatim("EMCLAB_SIGNING_PASSWORD")
TIMESTAMP_URL = _address("EMCLAB_TIMESTAMP_URL", "https://host/path", ("http",))

# Named here because the importing package lies below the one that offers them.
REPORT_RENDERER = "reports.pdf.budget_report.render_pdf"
REPORT_SIGNER = "reports.pdf.signing.sign"
STATEMENT_RENDERER = "reports.pdf.statement_report.render_pdf"
RECORD_RENDERER = "reports.pdf.record_report.render_pdf"
EDITION_CHOICES = "budgets.services.catalogue.current.edition_choices"

PAGE_SIZE = 50
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "emclab.accounts.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["emclab.web.lists.StrictFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "rest_framework.pagination.PageNumberPagination",
    "PAGE_SIZE": PAGE_SIZE,
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "emclab.errors.api_error",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "emclab",
    "DESCRIPTION": "Measurement uncertainty budgets, their reports and U_lab.",
    "VERSION": __version__,
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_INCLUDE_SCHEMA": False,
    # So that a request has its files as binary, and lacks the fields that are only read.
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enums",
        "budgets.web.common.schema.complete_schema",
        "emclab.serving.retries.add_header_to_schema",
    ],
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "ENUM_NAME_OVERRIDES": {
        "StatusEnum": "budgets.models.Status",
        "InstrumentStatusEnum": "budgets.models.InstrumentStatus",
        "InstrumentKindEnum": "budgets.models.InstrumentKind",
        "PolarisationEnum": "budgets.metrology.notation.POLARISATIONS",
        "EntryBasisEnum": "budgets.models.EntryBasis",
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
