# The web app by default. For the gateway: docker run <image> gateway. See docs/deploy.md.
FROM node:24-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY src src
RUN npm run build
RUN npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:24-slim
WORKDIR /app
# With NODE_ENV=production it will not start on the simulator unless it is told to.
ENV NODE_ENV=production HOST=0.0.0.0
COPY package.json LICENSE ./
COPY public public
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
# The image's "node" user, who cannot change these files. Kubernetes's runAsNonRoot needs it as a number.
USER 1000:1000
EXPOSE 3000
# No npm and no shell in between, so that SIGTERM reaches the server.
ENTRYPOINT ["node", "/app/dist/cli/main.js"]
CMD ["serve"]
