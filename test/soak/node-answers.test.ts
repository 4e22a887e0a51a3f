import { fuzzAnswers } from "../monitor/fuzz.ts";

fuzzAnswers(50_000);
