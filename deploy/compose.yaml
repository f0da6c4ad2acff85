# The large set-up on one host. Copy compose.env.example to .env first: see docs/guides/operator.md.
name: fitcheck

x-service: &service
  restart: unless-stopped
  logging:
    driver: local  # which rotates its files

x-fitcheck: &fitcheck
  <<: *service
  image: fitcheck
  pull_policy: never
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 40s
  env_file: .env
  environment:
    FITCHECK_URL: ${FITCHECK_URL:?Set it in .env}
    FITCHECK_SECRET_KEY: ${FITCHECK_SECRET_KEY:?Set it in .env}
    DATABASE_URL: postgresql://fitcheck:${POSTGRES_PASSWORD:?Set it in .env}@postgres:5432/fitcheck
    REDIS_URL: redis://:${REDIS_PASSWORD:?Set it in .env}@redis:6379/0
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_started}

services:
  migrate:
    <<: *fitcheck
    build: {context: .., dockerfile: deploy/Dockerfile}
    command: [fitcheck, migrate]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *fitcheck
    command: [gunicorn, --config, "python:fitcheck.gunicorn", --preload, --bind, "0.0.0.0:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      timeout: 5s
      start_period: 60s

  worker:
    <<: *fitcheck
    command: [fitcheck, worker, --no-scheduler]

  scheduler:
    <<: *fitcheck
    command: [fitcheck, scheduler]

  postgres:
    <<: *service
    image: postgres:15
    # By default, an error in its log quotes the statement and the row.
    command: [postgres, -c, log_min_error_statement=panic, -c, log_error_verbosity=terse]
    environment:
      POSTGRES_USER: fitcheck
      POSTGRES_DB: fitcheck
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    shm_size: 256mb
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, fitcheck]
      interval: 5s
      start_period: 60s

  redis:
    <<: *service
    image: redis:7
    # It saves nothing: the database is the record of pending work.
    command: [redis-server, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?Set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set it in .env}
    healthcheck:
      test: [CMD-SHELL, "redis-cli -p 6379 ping | grep -q PONG"]
      interval: 5s

  proxy:
    <<: *service
    image: nginx:stable
    ports: ["80:80", "443:443"]
    volumes:
      - ./nginx/fitcheck.conf:/etc/nginx/conf.d/default.conf:ro
      - ./nginx/upstream-compose.conf:/etc/nginx/conf.d/upstream.conf:ro
      - /etc/fitcheck/tls:/etc/fitcheck/tls:ro
    depends_on:
      web: {condition: service_healthy, restart: true}  # nginx looks up web's address only when it starts
    healthcheck:
      test: [CMD, curl, --fail, --silent, --insecure, "https://127.0.0.1:443/healthz"]
      interval: 10s

volumes:
  database:
