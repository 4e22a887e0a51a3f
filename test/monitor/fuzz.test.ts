import { fuzzAnswers } from "./fuzz.ts";

fuzzAnswers(300);
