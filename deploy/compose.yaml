# docs/deploying.md has the steps. Settings go in .env, beside this file.
name: auscult

x-auscult: &auscult
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  env_file: .env
  environment:
    AUSCULT_URL: https://${AUSCULT_HOST:?Set AUSCULT_HOST in .env}
    DATABASE_URL: postgres://auscult:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres/auscult
    CELERY_BROKER_URL: redis://redis:6379/0
    WEB_CONCURRENCY: ${WEB_CONCURRENCY:-4}
    GUNICORN_CMD_ARGS: --bind 0.0.0.0:8000
  volumes:
    - data:/data

x-prepared: &prepared
  restart: unless-stopped
  depends_on:
    prepare:
      condition: service_completed_successfully

services:
  prepare:
    <<: *auscult
    command: [auscult, prepare]
    depends_on:
      postgres:
        condition: service_healthy
      redis:
        condition: service_started

  web:
    <<: [*auscult, *prepared]
    command: [gunicorn, auscult.wsgi, --threads, "4", --worker-connections, "2000", --keep-alive, "75"]

  worker:
    <<: [*auscult, *prepared]
    command: [auscult, worker]
    deploy:
      replicas: 2

  proxy:
    image: caddy:2
    restart: unless-stopped
    environment:
      AUSCULT_HOST: ${AUSCULT_HOST}
    ports: ["80:80", "443:443"]
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: auscult
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, auscult]
      interval: 3s
      retries: 20
    volumes:
      - database:/var/lib/postgresql/data

  # It keeps nothing: the database is the record of waiting jobs.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]

volumes:
  certificates:
  data:
  database:
