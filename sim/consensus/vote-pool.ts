import { isSame, keyOf, union, type Votes } from "./rules.ts";

function supersedes(newer: Votes, older: Votes): boolean {
  return (
    newer.data.slot > older.data.slot &&
    isSame(newer.data.target.root, older.data.target.root) &&
    isSame(newer.data.source.root, older.data.source.root) &&
    union(newer.voters, older.voters).length === newer.voters.length
  );
}

/** Votes by their data. A newer vote for the same source and target replaces the older, so the pool stays small in a stall. */
export class VotePool {
  private readonly byData = new Map<string, Votes>();

  add({ data, voters }: Votes): void {
    const key = keyOf(data);
    const merged = { data, voters: union(this.byData.get(key)?.voters ?? [], voters) };
    if (this.all().some((other) => supersedes(other, merged))) return;
    this.drop((other) => supersedes(merged, other));
    this.byData.set(key, merged);
  }

  all(): Votes[] {
    return [...this.byData.values()];
  }

  take(): Votes[] {
    const votes = this.all();
    this.byData.clear();
    return votes;
  }

  drop(isUseless: (votes: Votes) => boolean): void {
    for (const [key, votes] of this.byData) if (isUseless(votes)) this.byData.delete(key);
  }
}
