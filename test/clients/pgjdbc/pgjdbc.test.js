import { compareSuites, programSuites } from "../compare.js";
import { currentDriver, DEBIAN_DRIVER, javaCommand } from "./driver.js";

const current = async () => ({ command: await javaCommand(await currentDriver(), "Suites") });
const older = async () => ({ command: await javaCommand(DEBIAN_DRIVER, "Suites") });

compareSuites({
  ...programSuites(["queries", "catalog", "features"], current),
  "catalog of 42.5": programSuites(["catalog"], older).catalog,
});
