# docker compose up --build --scale worker=3
# docker compose exec api halley keys create --team default
name: halley

x-halley: &halley
  build: .
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://halley:${POSTGRES_PASSWORD:-halley}@postgres/halley
  depends_on:
    postgres:
      condition: service_healthy

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: halley
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-halley}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP: while the image sets itself up, a temporary server answers on the socket.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "halley"]
      interval: 2s
      retries: 30

  api:
    <<: *halley
    command: ["serve", "--workers", "0", "--require-keys"]
    ports:
      - "127.0.0.1:8080:8080"

  worker:
    <<: *halley
    command: ["worker"]
    # A worker has no port to probe; it exits if it cannot go on.
    healthcheck:
      disable: true

volumes:
  postgres:
