import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beside } from "../compare.js";
import { cachedFolder, execute } from "../install.js";

const VERSION = "42.7.15";

/** An older release, whose metadata queries differ. */
export const DEBIAN_DRIVER = "/usr/share/java/postgresql.jar";

export async function currentDriver() {
  const artifact = `-Dartifact=org.postgresql:postgresql:${VERSION}`;
  const folder = await cachedFolder("pgjdbc", VERSION, (target) =>
    execute("mvn", ["--batch-mode", "--quiet", "dependency:copy", artifact, `-DoutputDirectory=${target}`], {
      cwd: target,
    }),
  );
  return join(folder, `postgresql-${VERSION}.jar`);
}

/** The command that runs one of this folder's classes on a driver. */
export async function javaCommand(driver, mainClass) {
  const folder = beside(import.meta, ".");
  const sources = readdirSync(folder).flatMap((file) => (file.endsWith(".java") ? join(folder, file) : []));
  const classes = await cachedFolder("pgjdbc-classes", sources.map((file) => readFileSync(file)).join(), (target) =>
    execute("javac", ["-cp", driver, "-d", target, ...sources]),
  );
  return ["java", "-XX:TieredStopAtLevel=1", "-cp", `${classes}:${driver}`, mainClass];
}
