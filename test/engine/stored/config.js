import { extensionDirectory } from "../../support/index.js";

/** The users whose databases a stored data folder holds. */
export async function storedConfig() {
  return {
    extension_directory: await extensionDirectory("ducklake"),
    extensions: [],
    users: { closed: "secret", crashed: "secret", lake: { password: "secret", ducklake: { metadata_store: "local" } } },
  };
}
