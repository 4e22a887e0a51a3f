import { parser } from "@prometheus-io/lezer-promql";
import { expect, test } from "vitest";
import { dashboardQueries, readDashboard } from "../../support/dashboard.ts";

function partsOf(query, kind) {
  const parts = [];
  parser.parse(query).iterate({
    enter: ({ type, from, to }) =>
      void ((kind ? type.name === kind : type.isError) && parts.push(query.slice(from, to))),
  });
  return parts;
}

test("every query is PromQL, and every series that it reads is of the chosen network", () => {
  expect(partsOf("sum by (node (up)")).not.toEqual([]);
  const queries = dashboardQueries("net");
  expect(queries.length).toBeGreaterThan(25);
  for (const { title, query } of queries.filter(({ title }) => title !== "$network")) {
    expect(partsOf(query), `${title}: ${query}`).toEqual([]);
    expect(query, title).not.toContain("$");
    const selectors = partsOf(query, "VectorSelector");
    expect(selectors.length, title).toBeGreaterThan(0);
    for (const selector of selectors) expect(selector, title).toContain('network="net"');
  }
});

test("the panels fill the grid without a gap or an overlap, and have ids of their own", () => {
  const { panels } = readDashboard();
  const cells = panels.flatMap(({ gridPos: { x, y, w, h } }) =>
    Array.from({ length: w * h }, (_, place) => (y + Math.floor(place / w)) * 24 + x + (place % w)),
  );
  expect(cells.toSorted((a, b) => a - b)).toEqual([...cells.keys()]);
  expect(new Set(panels.map(({ id }) => id)).size).toBe(panels.length);
});
