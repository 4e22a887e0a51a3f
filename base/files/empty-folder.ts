import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { systemCodeOf } from "../errors.ts";

/** The names in a folder, without the one that a file system keeps at its root. A missing folder has none. */
export async function entriesOf(dir: string): Promise<string[]> {
  const names = await readdir(dir).catch((error) => {
    if (systemCodeOf(error) !== "ENOENT") throw error;
    return [];
  });
  return names.filter((name) => name !== "lost+found");
}

/**
 * Removes what is in a folder and keeps the folder, which may be a link or a mount. Links inside it are not followed.
 * Returns the entries that this user may not remove.
 */
export async function emptyFolder(dir: string): Promise<string[]> {
  const remove = async (path: string): Promise<string[]> => {
    try {
      await rm(path, { recursive: true, force: true });
      return [];
    } catch (error) {
      const code = systemCodeOf(error) ?? "";
      // The entry is a mount, or has one inside it.
      if (code === "EBUSY") return emptyFolder(path);
      if (["EACCES", "EPERM", "ENOTEMPTY"].includes(code)) return [path];
      throw error;
    }
  };
  return (await Promise.all((await entriesOf(dir)).map((name) => remove(join(dir, name))))).flat();
}
