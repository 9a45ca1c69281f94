FROM python:3.11-slim-bookworm

# The fonts are for Chinese, Japanese, Korean and Thai names. All other text is set in the shipped typeface.
# Debian replaces a package's version at each security update, so pinned ones would soon stop building.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 \
        fonts-noto-cjk fonts-tlwg-loma-otf \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 emclab \
    && install -d -m 700 -o emclab -g emclab /data

WORKDIR /app
COPY requirements.txt .
RUN pip install --no-cache-dir --requirement requirements.txt
COPY . .
RUN pip install --no-cache-dir --no-deps .

USER 1000
ENV EMCLAB_DATA_DIR=/data PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=10s --start-period=120s \
    CMD ["python", "-c", "from http.client import HTTPConnection as C; c = C('127.0.0.1', 8000); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
# --workers serves with gunicorn.
CMD ["emclab", "serve", "--host", "0.0.0.0", "--workers", "2"]
