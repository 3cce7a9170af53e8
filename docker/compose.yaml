# Start this with docker/up.sh, which writes the secrets to docker/.env. See docs/operations.md.

x-connections: &connections
  TRUESPAN_DATABASE_URL: postgresql://truespan:${POSTGRES_PASSWORD:?run docker/up.sh}@postgres:5432/truespan
  TRUESPAN_REDIS_URL: redis://redis:6379/0
  TRUESPAN_BROKER_URL: redis://redis:6379/1

x-truespan: &truespan
  build:
    context: ..
    args:
      PYTHON_IMAGE: ${PYTHON_IMAGE:-python:3.11-slim-bookworm}
      KERNEL_CPU: ${KERNEL_CPU:-generic}
  env_file: .env
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy
  init: true
  restart: unless-stopped
  stop_grace_period: 45s # Longer than TRUESPAN_DRAIN_SECONDS.
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: &logging
    driver: local # It rotates its files, which the default driver does not.

services:
  api:
    <<: *truespan
    command: [serve, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *connections
      TRUESPAN_API_KEYS: ${TRUESPAN_API_KEYS:?run docker/up.sh}
    ports: ["${API_ADDRESS:-127.0.0.1}:${API_PORT:-8000}:8000"]
    networks: [public, private]
    healthcheck:
      # Ready, and not just alive: `up --wait` then returns when an auction would run.
      test:
        - CMD
        - python
        - -c
        - import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/readyz'); assert c.getresponse().status == 200
      interval: 5s
      timeout: 10s
      start_period: 120s

  worker:
    <<: *truespan
    command: [worker, --metrics-host, 0.0.0.0, --metrics-port, "9100"]
    environment:
      <<: *connections
      TRUESPAN_API_KEYS: "" # A worker needs none.
    deploy:
      replicas: ${WORKERS:-1}
    networks: [private]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import http.client as h; c = h.HTTPConnection('127.0.0.1', 9100); c.request('GET', '/readyz'); assert c.getresponse().status == 200
      interval: 15s
      timeout: 10s
      start_period: 120s

  redis:
    image: ${REDIS_IMAGE:-redis:7-alpine}
    # All that it holds can be rebuilt. When it is full, keys with an expiry go: the topologies.
    command:
      - redis-server
      - --save
      - ""
      - --maxmemory
      - ${REDIS_MEMORY:-1gb}
      - --maxmemory-policy
      - volatile-lru
    restart: unless-stopped
    logging: *logging
    networks: [private]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

  postgres:
    image: ${POSTGRES_IMAGE:-postgres:15-alpine}
    environment:
      POSTGRES_USER: truespan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run docker/up.sh}
      POSTGRES_DB: truespan
      PGDATA: /var/lib/postgresql/data
    volumes: ["database:/var/lib/postgresql/data"]
    restart: unless-stopped
    logging: *logging
    networks: [private]
    healthcheck:
      # Over TCP, since the server that initialises the database listens on its socket only.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, truespan]
      interval: 5s
      start_period: 60s

networks:
  public: {}
  private:
    internal: true

volumes:
  database: {}
