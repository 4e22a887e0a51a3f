import { fuzzKeyFiles } from "../genesis/keys/fuzz.ts";

fuzzKeyFiles(100_000);
