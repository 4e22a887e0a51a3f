export { type Argument, type ClientDefinition, type ClientNode, defineClient } from "./client-cmds/define-client.ts";
export { type ErrorCode, SpinNodeError } from "./config/errors.ts";
