# A Prefect server, and `yardplan serve` for one project:
#
#   YARDPLAN_PROJECT=/srv/yardplan/plant YARDPLAN_USER=$(id -u):$(id -g) \
#       docker compose -f deploy/compose.yaml up --build --detach
name: yardplan

x-common: &common
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  restart: unless-stopped

services:
  prefect:
    <<: *common
    command: [prefect, server, start, --host, 0.0.0.0]
    environment:
      PREFECT_UI_API_URL: /api
      # Deletes flow runs after 90 days, so that its database stops growing.
      PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED: events,flow_runs
    # The server asks for no password, so only this machine may reach it.
    ports: ["127.0.0.1:4200:4200"]
    volumes: ["prefect:/var/lib/prefect"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen("http://127.0.0.1:4200/api/health")
      interval: 10s
      start_period: 120s

  yardplan:
    <<: *common
    user: ${YARDPLAN_USER:-1000:1000}
    environment:
      PREFECT_API_URL: http://prefect:4200/api
      # Passed on if set: notifications, [publish] postgres_env, queries, and an S3 store.
      YARDPLAN_WEBHOOK_URL:
      YARDPLAN_HEARTBEAT_URL:
      YARDPLAN_POSTGRES_URL:
      YARDPLAN_SOURCE_URL:
      AWS_ACCESS_KEY_ID:
      AWS_SECRET_ACCESS_KEY:
      AWS_DEFAULT_REGION:
      AWS_ENDPOINT_URL:
    volumes: ["${YARDPLAN_PROJECT:?set it to the absolute path of the project}:/srv/plant"]
    depends_on:
      prefect:
        condition: service_healthy
    stop_grace_period: 60s

volumes:
  prefect:
