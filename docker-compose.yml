# PostGIS and a scheduled inbox for a server. See docs/how-to/server.md.
version: "3.8"

services:
  db:
    # docker/Dockerfile must have the client programs of this version.
    image: postgis/postgis:18-3.6
    restart: unless-stopped
    shm_size: 1gb
    command: ["postgres", "-c", "shared_buffers=512MB", "-c", "work_mem=64MB",
              "-c", "max_wal_size=4GB", "-c", "jit=off"]
    environment:
      POSTGRES_DB: catchgrid
      POSTGRES_USER: catchgrid
      POSTGRES_PASSWORD: ${CATCHGRID_DB_PASSWORD:?set CATCHGRID_DB_PASSWORD, in .env for example}
    ports:
      - "127.0.0.1:${CATCHGRID_DB_PORT:-5432}:5432"
    volumes:
      - database:/var/lib/postgresql
    healthcheck:
      # Over TCP, since the server that first sets the database up listens on its socket only.
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=catchgrid"]
      interval: 10s
      timeout: 5s
      retries: 12

  app:
    build:
      context: .
      dockerfile: docker/Dockerfile
    restart: unless-stopped
    depends_on:
      db:
        condition: service_healthy
    environment:
      CATCHGRID_DATABASE_URL: postgresql://catchgrid@db:5432/catchgrid
      PGPASSWORD: ${CATCHGRID_DB_PASSWORD:?set CATCHGRID_DB_PASSWORD, in .env for example}
      CATCHGRID_INBOX_EVERY_S: ${CATCHGRID_INBOX_EVERY_S:-900}
    volumes:
      # Backups, and the passwords that `db add-user` generates.
      - home:/home/catchgrid
      - ./inbox:/inbox:ro
      - ./analyses:/analyses:ro

volumes:
  database:
  home:
