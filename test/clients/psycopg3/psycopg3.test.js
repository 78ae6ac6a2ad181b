import { beside, compareSuites, pythonSuites } from "../compare.js";

const script = beside(import.meta, "suites.py");

compareSuites(pythonSuites(["queries", "features"], script, "psycopg3", ["psycopg[binary]==3.3.9"]));
