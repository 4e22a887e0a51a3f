export interface Supervision {
  /** Whether nothing is left to look after. */
  isOver(): boolean;
  end(): unknown;
}
