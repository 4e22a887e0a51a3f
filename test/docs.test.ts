import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { PACKAGE_ROOT } from "../base/package-paths.ts";
import { spinNodeProgram } from "../cli/program.ts";

const read = (page) => readFileSync(join(PACKAGE_ROOT, page), "utf8");
const PAGES = readdirSync(join(PACKAGE_ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? [`docs/${name}`] : []));
const prose = (page) => read(page).replaceAll(/^```[\s\S]*?^```/gm, "");
const anchorsOf = (page) =>
  [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replaceAll(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test("docs/cli.md has every command, and every flag of the bare one", async () => {
  const { commands, options } = await spinNodeProgram(() => false);
  const flags = options.filter(({ long }) => long !== "--version").map(({ flags }) => /--[\w-]+/.exec(flags)[0]);
  const words = [...commands.map((command) => command.name()), ...flags];
  expect(words.filter((word) => !new RegExp(`\`${word}[ \`]`).test(read("docs/cli.md")))).toEqual([]);
});

test("the manual's index and the README link to every page", () => {
  const pages = PAGES.filter((page) => page !== "docs/README.md");
  expect(pages.filter((page) => !read("docs/README.md").includes(`(${basename(page)})`))).toEqual([]);
  expect(PAGES.filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
});

test("every link between pages leads somewhere", () => {
  const broken = ["README.md", "CONTRIBUTING.md", ...PAGES].flatMap((page) =>
    [...prose(page).matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      const isSound = existsSync(join(PACKAGE_ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor));
      return isSound ? [] : [`${page}: ${link}`];
    }),
  );
  expect(broken).toEqual([]);
});
