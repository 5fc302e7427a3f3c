# docker compose up --build                    NATS, the stage and a producer;
#                                              the live page is on port 8080
# docker compose up --build cluster-producer   the profile "cluster" alone: three brokers
#                                              and two workers, on ports 8081 and 8082
#
# Nothing here asks for a password, so ports are published on loopback only.
name: zigbar

x-nats: &nats
  image: nats:2.15-alpine
  restart: unless-stopped
  configs:
    - source: nats
      target: /etc/nats/zigbar.conf

x-zigbar: &zigbar
  build: .
  restart: unless-stopped

x-stage: &stage
  <<: *zigbar
  environment:
    ZIGBAR_HTTP_ALLOW_UNAUTHENTICATED: "true"
  healthcheck:
    test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8080/readyz"]
    interval: 2s
    start_period: 1m
  stop_grace_period: 30s

x-worker: &worker
  <<: *stage
  profiles: [cluster]
  command: serve --nats nats://nats-1:4222,nats://nats-2:4222,nats://nats-3:4222 --replicas 3 --http 0.0.0.0:8080
  depends_on: [nats-1, nats-2, nats-3]

services:
  nats:
    <<: *nats
    command: --config /etc/nats/zigbar.conf
    ports: ["127.0.0.1:4222:4222"]
    volumes: ["nats:/data"]

  stage:
    <<: *stage
    command: serve --nats nats://nats:4222 --http 0.0.0.0:8080
    ports: ["127.0.0.1:8080:8080"]
    depends_on: [nats]

  producer:
    <<: *zigbar
    command: produce ring --demo --nats nats://nats:4222
    depends_on:
      stage: {condition: service_healthy}

  nats-1:
    <<: *nats
    profiles: [cluster]
    command: >-
      --config /etc/nats/zigbar.conf --name nats-1 --cluster_name zigbar
      --cluster nats://0.0.0.0:6222 --routes nats://nats-2:6222,nats://nats-3:6222
    ports: ["127.0.0.1:4223:4222"]
    volumes: ["nats-1:/data"]

  nats-2:
    <<: *nats
    profiles: [cluster]
    command: >-
      --config /etc/nats/zigbar.conf --name nats-2 --cluster_name zigbar
      --cluster nats://0.0.0.0:6222 --routes nats://nats-1:6222,nats://nats-3:6222
    volumes: ["nats-2:/data"]

  nats-3:
    <<: *nats
    profiles: [cluster]
    command: >-
      --config /etc/nats/zigbar.conf --name nats-3 --cluster_name zigbar
      --cluster nats://0.0.0.0:6222 --routes nats://nats-1:6222,nats://nats-2:6222
    volumes: ["nats-3:/data"]

  worker-1:
    <<: *worker
    ports: ["127.0.0.1:8081:8080"]

  worker-2:
    <<: *worker
    ports: ["127.0.0.1:8082:8080"]

  cluster-producer:
    <<: *zigbar
    profiles: [cluster]
    command: produce ring --demo --nats nats://nats-1:4222,nats://nats-2:4222,nats://nats-3:4222
    depends_on:
      worker-1: {condition: service_healthy}
      worker-2: {condition: service_healthy}

configs:
  nats:
    content: |
      listen: "0.0.0.0:4222"
      max_payload: 8MB
      jetstream {
        store_dir: "/data"
        sync_interval: always
      }

volumes:
  nats:
  nats-1:
  nats-2:
  nats-3:
