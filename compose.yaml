# emclab on PostgreSQL. Its settings go in a file .env beside this one; see docs/deployment.md.
name: emclab

services:
  web:
    build: .
    depends_on:
      database:
        condition: service_healthy
    volumes:
      - data:/data
    environment:
      DATABASE_URL: postgres://emclab@database/emclab
      # Not in the URL, where some characters would need escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD:?Put POSTGRES_PASSWORD in .env}
      # The port is open only to this machine, whose proxy arrives from an address that Docker chooses.
      EMCLAB_PROXIES: 0.0.0.0/0
    env_file: .env
    ports:
      - "127.0.0.1:8000:8000"
    restart: unless-stopped

  database:
    image: postgres:15-bookworm
    volumes:
      - database:/var/lib/postgresql/data
    environment:
      POSTGRES_USER: emclab
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Put POSTGRES_PASSWORD in .env}
    restart: unless-stopped
    healthcheck:
      # Over TCP, which the server that first fills the volume does not listen on.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "emclab"]
      interval: 5s
      retries: 20

volumes:
  data:
  database:
