/** An outside program that makes keys or genesis files: an image or a binary. */
export interface Tool {
  /** The image or the path, for messages. */
  readonly name: string;
  /** Runs it once to its end, as the current user. Throws `tool-failed` with its last output. */
  run(job: ToolJob): Promise<void>;
}

export interface ToolJob {
  /** The only folder that the tool can rely on seeing. */
  readonly workDir: string;
  /** `dir` is `workDir` as the tool sees it. */
  args(dir: string): string[];
  readonly signal?: AbortSignal;
}
