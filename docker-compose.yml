services:
  aegis-mcp:
    build:
      context: .
      dockerfile: docker/Dockerfile
    restart: unless-stopped
    env_file:
      - path: .env
        required: false
    # These go before .env, whose values for them would be meant for the host.
    environment:
      MCP_HOST: 0.0.0.0
      MCP_PORT: "8080"
      AUDIT_LOG_PATH: /var/log/aegis-mcp/audit.log
      CACHE_DIR: /var/cache/aegis-mcp
      KEYS_DIR: /var/lib/aegis-mcp/keys
      OAUTH_STORE_PATH: /var/lib/aegis-mcp/sign-ins/sign-ins.db
    ports:
      - "${MCP_PORT:-8080}:8080"
    networks:
      - default
      - kroki
      - redis
    volumes:
      - audit:/var/log/aegis-mcp
      - cache:/var/cache/aegis-mcp
      - keys:/var/lib/aegis-mcp/keys
      - sign-ins:/var/lib/aegis-mcp/sign-ins
    read_only: true
    tmpfs:
      - /tmp:size=64m,mode=1777
    security_opt:
      - no-new-privileges:true
    cap_drop:
      - ALL
    # Not /health: it is 503 while Gitea is down, and Traefik drops the route of an unhealthy container.
    healthcheck:
      test: ["CMD", "node", "-e", "fetch('http://127.0.0.1:8080/').then((reply) => process.exit(reply.ok ? 0 : 1))"]
      interval: 30s
      timeout: 10s
      start_period: 60s
      retries: 3
    deploy:
      resources:
        limits:
          cpus: "1"
          memory: 512M

  # For render_mermaid. Put COMPOSE_PROFILES=kroki and KROKI_BASE_URL=http://kroki:8000 in .env.
  kroki:
    image: yuzutech/kroki:0.32.1
    profiles: [kroki]
    restart: unless-stopped
    depends_on:
      - mermaid
    environment:
      KROKI_MERMAID_HOST: mermaid
    networks:
      - kroki
      - mermaid
    security_opt:
      - no-new-privileges:true
    cap_drop:
      - ALL

  mermaid:
    image: yuzutech/kroki-mermaid:0.32.1
    profiles: [kroki]
    restart: unless-stopped
    init: true
    networks:
      - mermaid
    security_opt:
      - no-new-privileges:true
    cap_drop:
      - ALL

  # For several replicas. Put COMPOSE_PROFILES=redis and REDIS_URL=redis://redis in .env.
  redis:
    image: redis:7-alpine
    profiles: [redis]
    restart: unless-stopped
    # It holds the sign-ins, so it writes each change to disk and evicts nothing.
    command:
      ["redis-server", "--save", "", "--appendonly", "yes", "--maxmemory", "128mb", "--maxmemory-policy", "noeviction"]
    volumes:
      - redis:/data
    user: redis
    read_only: true
    networks:
      - redis
    security_opt:
      - no-new-privileges:true
    cap_drop:
      - ALL

# None has a way out, and the browser that draws callers' diagrams cannot reach the gateway.
networks:
  kroki:
    internal: true
  mermaid:
    internal: true
  redis:
    internal: true

volumes:
  audit:
  cache:
  keys:
  sign-ins:
  redis:
