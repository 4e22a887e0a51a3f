/** As much of a run record as partition rules need, from `{ name: [host, p2p port] }`. All serve HTTP on port 5000. */
export function recordOf(peers) {
  const nodes = Object.entries(peers).map(([name, [host, port]]) => ({
    name,
    p2p: { host, ports: [port] },
    apiUrl: "http://host:5000",
    metricsUrl: "http://host:5000",
  }));
  return { nodes, services: [] };
}
