# Neo4j, graphdb-comm for one-off commands, and a job that keeps communities current. See README.md beside this file.

name: graphdb-comm # else it is "docker", after the folder, and shares its volumes with any other such project

x-graphdb-comm: &graphdb-comm
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true # passes `docker compose stop` on to the command
  user: "${GRAPHDB_COMM_UID:-1000}"
  environment:
    NEO4J_URI: bolt://neo4j:7687
    NEO4J_USERNAME: neo4j
    NEO4J_PASSWORD: "${NEO4J_PASSWORD:?set it to a password of 8 or more characters}"
  volumes:
    - kernels:/cache
    - "${GRAPHDB_COMM_FILES:-..}:/data"
  depends_on:
    neo4j:
      condition: service_healthy

services:
  neo4j:
    image: neo4j:5.26.30
    restart: unless-stopped
    stop_grace_period: 2m
    environment:
      NEO4J_AUTH: "neo4j/${NEO4J_PASSWORD:?set it to a password of 8 or more characters}"
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_server_memory_heap_max__size: "${GRAPHDB_COMM_HEAP:-2g}"
      NEO4J_server_memory_pagecache_size: "${GRAPHDB_COMM_PAGE_CACHE:-1g}"
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - neo4j:/data
    healthcheck: # Bolt opens once the database is up
      test: ["CMD", "bash", "-c", "exec 3<>/dev/tcp/127.0.0.1/7687"]
      interval: 5s
      retries: 60

  graphdb-comm:
    <<: *graphdb-comm
    profiles: [tools] # `up` leaves it out; `run` starts it

  sync:
    <<: *graphdb-comm
    command: ["sync", "--config", "/etc/graphdb-comm/analyses.toml", "--every", "30s"]
    restart: unless-stopped
    volumes:
      - kernels:/cache
      - "${GRAPHDB_COMM_CONFIG:-.}:/etc/graphdb-comm:ro" # the folder, since an editor replaces the file

volumes:
  neo4j:
  kernels:
