FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json tsconfig.build.json ./
COPY src src
# The image has no browser, so our optional packages go. --omit=optional would also drop SQLite's binary.
RUN npm run build \
 && npm pkg delete optionalDependencies \
 && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:24-bookworm-slim
RUN apt-get update \
 && apt-get install --yes --no-install-recommends ca-certificates git tini \
 && rm -rf /var/lib/apt/lists/*
# The base image's user holds id 1000. A named volume takes its owner from the folder that it is mounted on.
RUN userdel --remove node \
 && groupadd --gid 1000 aegis \
 && useradd --uid 1000 --gid 1000 --no-create-home --home-dir /tmp --shell /usr/sbin/nologin aegis \
 && install --directory --owner aegis --group aegis --mode 0700 \
      /var/log/aegis-mcp /var/cache/aegis-mcp /var/lib/aegis-mcp/keys /var/lib/aegis-mcp/sign-ins
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
RUN chmod +x dist/cli/main.js && ln -s /app/dist/cli/main.js /usr/local/bin/aegis-mcp

ENV NODE_ENV=production \
    REQUIRE_GITEA=true \
    AUDIT_LOG_PATH=/var/log/aegis-mcp/audit.log \
    CACHE_DIR=/var/cache/aegis-mcp \
    KEYS_DIR=/var/lib/aegis-mcp/keys \
    OAUTH_STORE_PATH=/var/lib/aegis-mcp/sign-ins/sign-ins.db
USER 1000:1000
EXPOSE 8080
ENTRYPOINT ["tini", "--", "aegis-mcp"]
CMD ["serve"]
