import { fuzzKeyFiles } from "./fuzz.ts";

fuzzKeyFiles(500);
