# Neo4j, a kgneo that keeps its embedding current, and one that answers questions. See docs/server.md.
services:
  neo4j:
    image: "${KGNEO_NEO4J_IMAGE:-neo4j:5.26.30-community}"
    environment:
      NEO4J_AUTH: "neo4j/${NEO4J_PASSWORD:?set NEO4J_PASSWORD to 8 characters or more, without a slash}"
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_server_memory_heap_max__size: "${KGNEO_HEAP:-2g}"
      NEO4J_server_memory_pagecache_size: "${KGNEO_PAGECACHE:-2g}"
    ports:
      - "127.0.0.1:${KGNEO_BOLT_PORT:-7687}:7687"
      - "127.0.0.1:${KGNEO_HTTP_PORT:-7474}:7474"
    volumes:
      - data:/data
    healthcheck:
      # cypher-shell takes the password from its environment, which keeps it out of the process list.
      test: ["CMD-SHELL", "NEO4J_PASSWORD=$${NEO4J_AUTH#*/} cypher-shell --username neo4j 'RETURN 1'"]
      interval: 20s
      timeout: 15s
      retries: 5
      start_period: 60s
    stop_grace_period: 2m
    restart: unless-stopped

  refresher:
    image: "${KGNEO_IMAGE:-kgneo:local}"
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args:
        PYTHON_IMAGE: "${KGNEO_PYTHON_IMAGE:-python:3.11-slim}"
    command: ["refresh", "--every", "${KGNEO_REFRESH_EVERY:-6h}"]
    environment:
      NEO4J_URI: "bolt://neo4j:7687"
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: "${NEO4J_PASSWORD:?set NEO4J_PASSWORD to 8 characters or more, without a slash}"
    depends_on:
      neo4j:
        condition: service_healthy
    init: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  service:
    image: "${KGNEO_IMAGE:-kgneo:local}"
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args:
        PYTHON_IMAGE: "${KGNEO_PYTHON_IMAGE:-python:3.11-slim}"
    command: ["serve", "--host", "0.0.0.0"]
    environment:
      NEO4J_URI: "bolt://neo4j:7687"
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: "${NEO4J_PASSWORD:?set NEO4J_PASSWORD to 8 characters or more, without a slash}"
      # Without one, this service alone refuses to start, and its log says why.
      KGNEO_TOKEN: "${KGNEO_TOKEN:-}"
    ports:
      - "127.0.0.1:${KGNEO_PORT:-8474}:8474"
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8474/health')"]
      interval: 20s
      timeout: 10s
    depends_on:
      neo4j:
        condition: service_healthy
    init: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 70s
    restart: on-failure:5

volumes:
  data:
    name: "${KGNEO_VOLUME:-kgneo-data}"
