"""For a WSGI server of your own choice. Run `migrate` before it starts."""

import os

from django.core.wsgi import get_wsgi_application

from emclab.serving.chunked import with_counted_bodies

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "emclab.settings")
application = with_counted_bodies(get_wsgi_application())
