# Neo4j with GDS, and a job that enriches it every hour. docs/production.md shows how to start it.
name: graphinf

services:
  neo4j:
    build: { context: .., dockerfile: docker/Dockerfile, target: database }
    image: graphinf-database:2026.01.4-gds-2.26.0
    # The image refuses a password with a slash, and would print it in doing so.
    entrypoint:
      - tini
      - -g
      - --
      - sh
      - -c
      - |
        case "$$NEO4J_AUTH" in */*/*) echo "NEO4J_PASSWORD must not hold a slash." >&2; exit 1 ;; esac
        exec /startup/docker-entrypoint.sh neo4j
    ports:
      - "127.0.0.1:7474:7474"
      - "127.0.0.1:7687:7687"
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?Set NEO4J_PASSWORD to at least 8 characters, with no slash}
      NEO4J_dbms_security_procedures_unrestricted: gds.*
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_dbms_fleet__manager_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_server_bolt_telemetry_enabled: "false"
      NEO4J_server_memory_heap_max__size: 2g
    volumes:
      - data:/data
    healthcheck:
      test: [CMD, wget, --quiet, --spider, "http://127.0.0.1:7474"]
      interval: 5s
      retries: 30
    stop_grace_period: 2m # A server that is killed before its last checkpoint has to recover when it starts.
    restart: unless-stopped

  enrich:
    build: { context: .., dockerfile: docker/Dockerfile, target: job }
    image: graphinf:0.1.0
    command: [enrich, job.toml, --every, 1h]
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_PASSWORD: ${NEO4J_PASSWORD}
    volumes:
      - ./job.toml:/job/job.toml:ro
      - cache:/cache
    depends_on:
      neo4j: { condition: service_healthy }
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    init: true
    stop_grace_period: 30s
    restart: unless-stopped

volumes:
  data:
  cache:
