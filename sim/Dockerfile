FROM node:22-slim
COPY sim.js /usr/local/lib/sim.js
ENTRYPOINT ["node", "/usr/local/lib/sim.js"]
