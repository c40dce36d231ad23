# DISMAND_SECRET=$(openssl rand -hex 32) docker compose up --build --scale worker=3
version: "3.8"

x-dismand: &dismand
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  environment:
    DISMAND_SECRET: ${DISMAND_SECRET:?set DISMAND_SECRET, and keep it}
  depends_on:
    redis: { condition: service_healthy }

services:
  redis:
    image: redis:7-bookworm
    restart: unless-stopped
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --maxmemory-policy, noeviction]
    volumes: [redis:/data]
    healthcheck: { test: [CMD, redis-cli, ping], interval: 5s }

  agent:
    <<: *dismand
    command: [run, --config, /etc/dismand.conf, --redis, "redis://redis:6379"]
    volumes: ["./examples/compose.conf:/etc/dismand.conf:ro"]
    ports: ["127.0.0.1:1161:1161/udp"]
    healthcheck: { test: [CMD, grep, -q, ":0489 ", /proc/net/udp], interval: 10s }

  worker:
    <<: *dismand
    command: [worker, --redis, "redis://redis:6379"]
    sysctls: { net.ipv4.ping_group_range: "1000 1000" }
    healthcheck: { test: [CMD, grep, -q, ":18EB 01", /proc/net/tcp], interval: 10s }

  receiver:
    build: .
    init: true
    restart: unless-stopped
    command: [listen, "udp:1162"]
    healthcheck: { test: [CMD, grep, -q, ":048A ", /proc/net/udp], interval: 10s }

volumes:
  redis:
