# nginx in front of two replicas and Redis. docs/operations.md explains it.
name: cir-pricing

x-replica: &replica
  build: .
  environment:
    CIR_REDIS_URL: redis://redis:6379/0
    CIR_ROOT_PATH: /cir
    CIR_API_KEYS: ${CIR_API_KEYS:?put CIR_API_KEYS in .env}
  env_file:
    - {path: .env, required: false}
  cpus: 2
  mem_limit: 2g
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  restart: unless-stopped
  stop_grace_period: 130s
  depends_on:
    redis:
      condition: service_healthy

services:
  gateway:
    image: nginxinc/nginx-unprivileged:1.28-alpine
    command: [nginx, -p, /tmp, -e, stderr, -c, /etc/cir/nginx.conf]
    volumes:
      - ./deploy/nginx.conf:/etc/cir/nginx.conf:ro
      - ./deploy/listen.conf:/etc/cir/listen.conf:ro
      - ./deploy/replicas.conf:/etc/cir/replicas.conf:ro
    ports:
      - "127.0.0.1:8080:8080"
    stop_grace_period: 130s
    restart: unless-stopped
    # nginx looks the replicas up once, so it restarts when one is replaced.
    depends_on:
      replica-1: {condition: service_healthy, restart: true}
      replica-2: {condition: service_healthy, restart: true}

  replica-1: *replica
  replica-2: *replica

  redis:
    image: redis:7.4-alpine
    command: [redis-server, /etc/cir/redis.conf]
    working_dir: /data
    volumes:
      - ./deploy/redis.conf:/etc/cir/redis.conf:ro
      - curves:/data
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
    restart: unless-stopped

volumes:
  curves:
