# docker build -t docker.io/library/hicseg:local .
FROM python:3.12-bookworm AS build
COPY . /source
RUN python -m venv /opt/hicseg && /opt/hicseg/bin/pip install --no-cache-dir "/source[all]"

FROM python:3.12-slim-bookworm
# Nextflow measures its tasks with ps.
RUN apt-get update \
    && apt-get install -y --no-install-recommends procps \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/hicseg /opt/hicseg
ENV PATH=/opt/hicseg/bin:$PATH
# No ENTRYPOINT, because workflow engines start their own shell.
CMD ["hicseg", "--help"]
