# DISMAND_SECRET=$(openssl rand -hex 32) docker compose up --build --scale worker=3
version: "3.8"

x-dismand: &dismand
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  environment:
    DISMAND_SECRET: ${DISMAND_SECRET:?set DISMAND_SECRET, and keep it}
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:8161/readyz').then((r) => process.exit(r.ok ? 0 : 1))"]
    interval: 10s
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

  worker:
    <<: *dismand
    command: [worker, --redis, "redis://redis:6379", --http-address, "127.0.0.1:8161"]
    sysctls: { net.ipv4.ping_group_range: "1000 1000" }

  receiver:
    build: .
    init: true
    restart: unless-stopped
    command: [listen, "udp:1162"]
    healthcheck: { test: [CMD, grep, -q, ":048A ", /proc/net/udp], interval: 10s }

volumes:
  redis:
