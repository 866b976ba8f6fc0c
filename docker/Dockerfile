# For pg_dump and pg_restore, which must be as new as the server in docker-compose.yml.
FROM postgres:18-bookworm

# mdbtools reads Access files.
RUN apt-get update \
    && apt-get install -y --no-install-recommends mdbtools ca-certificates python3-venv \
    && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml constraints.txt README.md LICENSE /source/
COPY app /source/app
COPY etl /source/etl
COPY sql /source/sql
COPY migrations /source/migrations
COPY docker/watch-inbox /usr/local/bin/
RUN python3 -m venv /opt/catchgrid \
    && /opt/catchgrid/bin/pip install --no-cache-dir -c /source/constraints.txt /source \
    && useradd --create-home catchgrid

ENV PATH=/opt/catchgrid/bin:$PATH
USER catchgrid
WORKDIR /home/catchgrid
ENTRYPOINT []
CMD ["watch-inbox"]
