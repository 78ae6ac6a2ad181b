import { beside, compareSuites, pythonSuites } from "../compare.js";

const suitesOf = (version) =>
  pythonSuites(["queries", "catalog", "features"], beside(import.meta, "suites.py"), "sqlalchemy", [
    `SQLAlchemy==${version}`,
    "psycopg2-binary==2.9.13",
  ]);

// Superset still uses 1.4.
const older = suitesOf("1.4.54");

compareSuites({ ...suitesOf("2.1.9"), "catalog of 1.4": older.catalog, "features of 1.4": older.features });
