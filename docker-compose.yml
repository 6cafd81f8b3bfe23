# A laboratory on PostgreSQL and Redis. docs/production.md says what to put in .env.
name: triplepoint

x-environment: &environment
  DATABASE_URL: postgres://triplepoint:${POSTGRES_PASSWORD:?}@postgres:5432/triplepoint
  REDIS_URL: redis://:${REDIS_PASSWORD:?}@redis:6379/0
  TRIPLEPOINT_DATA_DIR: /data
  TRIPLEPOINT_FILES_DIR: /files
  TRIPLEPOINT_KEYS_DIR: elsewhere
  TRIPLEPOINT_LOG_LEVEL: info
  TRIPLEPOINT_TIME_ZONE: ${TRIPLEPOINT_TIME_ZONE:?}
  TRIPLEPOINT_SMTP_URL: ${TRIPLEPOINT_SMTP_URL:-}
  TRIPLEPOINT_MAIL_FROM: ${TRIPLEPOINT_MAIL_FROM:-}

x-unprivileged: &unprivileged
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  logging: {driver: local}

x-check: &check {interval: 30s, timeout: 20s, retries: 3, start_period: 60s}

x-part: &part
  <<: *unprivileged
  build: .
  user: "10001"
  init: true
  environment: *environment
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

services:
  postgres:
    <<: *unprivileged
    image: postgres:15
    user: postgres
    shm_size: 256mb
    environment:
      POSTGRES_USER: triplepoint
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      <<: *check
      interval: 5s
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, triplepoint]

  # It keeps nothing: the database holds all work.
  redis:
    <<: *unprivileged
    image: redis:7
    user: redis
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?}
    healthcheck:
      <<: *check
      interval: 5s
      test: [CMD, redis-cli, -e, ping]

  migrate:
    <<: *part
    restart: "no"
    command: [triplepoint, migrate]
    volumes: ["files:/files", "backups:/data/backups"]
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *part
    command: [triplepoint, web, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *environment
      TRIPLEPOINT_SECRET_KEY: ${TRIPLEPOINT_SECRET_KEY:?}
      TRIPLEPOINT_ALLOWED_HOSTS: ${TRIPLEPOINT_HOST:?}
      TRIPLEPOINT_BEHIND_TLS: "1"
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["files:/files"]
    healthcheck:
      <<: *check
      test: [CMD, triplepoint, alive, web, --port, "8000"]

  worker:
    <<: *part
    command: [triplepoint, worker, celery]
    volumes: ["files:/files"]
    healthcheck:
      <<: *check
      test: [CMD, triplepoint, alive, celery]

  analyst:
    <<: *part
    command: [triplepoint, worker, analysis, render]
    volumes: ["files:/files"]
    healthcheck:
      <<: *check
      test: [CMD, triplepoint, alive, analysis]

  signer:
    <<: *part
    command: [triplepoint, worker, sign, --concurrency, "1"]
    environment:
      <<: *environment
      TRIPLEPOINT_KEYS_DIR: /keys
    volumes: ["files:/files", "keys:/keys", "backups:/data/backups"]
    healthcheck:
      <<: *check
      test: [CMD, triplepoint, alive, sign]

  # Only one: its locks, which keep two workers off one instrument, are its own.
  bench:
    <<: *part
    command: [triplepoint, worker, bench]
    healthcheck:
      <<: *check
      test: [CMD, triplepoint, alive, bench]

  scheduler:
    <<: *part
    command: [triplepoint, scheduler]
    healthcheck:
      <<: *check
      test: [CMD, triplepoint, alive, scheduler]

volumes:
  database:
  files:
  keys:
  backups:
