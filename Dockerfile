FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY requirements.txt .
RUN python -m venv /opt/triplepoint && /opt/triplepoint/bin/pip install --no-cache-dir -r requirements.txt
COPY . .
RUN /opt/triplepoint/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim-bookworm
RUN apt-get update \
 && apt-get install -y --no-install-recommends \
      libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fontconfig fonts-liberation fonts-dejavu-core \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --home-dir /tmp --no-create-home triplepoint \
 && install -d -o triplepoint -m 700 /data /data/backups /files /keys
COPY --from=build /opt/triplepoint /opt/triplepoint
ENV PATH=/opt/triplepoint/bin:$PATH PYTHONUNBUFFERED=1
USER 10001
CMD ["triplepoint", "--help"]
