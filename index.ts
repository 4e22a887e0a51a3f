export { type ErrorCode, SpinNodeError } from "./config/errors.ts";
