#!/usr/bin/env node
import { programs } from "../precompiled.ts";

await programs.spinNode();
