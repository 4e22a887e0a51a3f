import { expect, test } from "vitest";
import { escaped } from "../../experiments/markdown.ts";

test.each(["cpu_seconds", "a+a+b@b", "sim_0 ended: exit code 7."])("%s stays readable", (text) => {
  expect(escaped(text)).toBe(text);
});

test.each([
  ["_a_ __b__", "&#95;a&#95; &#95;&#95;b&#95;&#95;"],
  ["@all #1 :tada:", "&#64;all &#35;1 &#58;tada&#58;"],
  ["![](http://a)", "!&#91;&#93;(http&#58;//a)"],
  ["</pre>|\n\x07", "&#60;/pre&#62;&#124;&#10;\ufffd"],
])("%j stays text", (text, expected) => {
  expect(escaped(text)).toBe(expected);
});
