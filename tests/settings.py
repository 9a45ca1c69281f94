import os

# Set first, so that tests never read or make a real data folder.
os.environ["EMCLAB_SECRET_KEY"] = "for tests only"

from emclab.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
