FROM node:20-bookworm-slim AS build
WORKDIR /app
COPY . .
RUN npm ci --ignore-scripts && npm run build && npm prune --omit=dev --ignore-scripts

FROM node:20-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/mibs mibs
COPY --from=build /app/public public
COPY --from=build /app/rules rules
# It pings through an unprivileged socket, which the sysctl in docker-compose.yml allows.
USER node
ENTRYPOINT ["node", "/app/dist/src/cli/main.js"]
