"""For a WSGI server of your own choice. Run `migrate` before it starts."""

import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "emclab.settings")
application = get_wsgi_application()
